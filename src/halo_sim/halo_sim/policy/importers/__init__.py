"""Readers of what each training framework exports. Each gives a `Layout`."""
