"""The biped detector's work on each sample, compiled by numba. `kernel.run` is the way in."""
