"""This package's verbs of the `halo` command, one a module."""
