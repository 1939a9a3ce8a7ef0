"""Datasets, from simulation or from recordings."""
