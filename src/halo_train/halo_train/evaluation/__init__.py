"""Scores of bundles and policies on fresh trials."""
