"""Simulated systems: a robot with its starts, noise and pushes."""
