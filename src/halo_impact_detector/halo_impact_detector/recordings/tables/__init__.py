"""Recordings with one row a sample: each format gives named columns, and one reader uses them."""
