"""Stability analysis of a latent map, and the linear theory that it is compared with."""
