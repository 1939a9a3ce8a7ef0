"""Checks a stream of samples against physics, and finds the change that mends it."""
