"""Recordings with one row a sample: CSV files and NumPy archives."""
