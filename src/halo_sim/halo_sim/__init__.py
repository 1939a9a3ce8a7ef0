"""MuJoCo simulation of one robot or a batch, driven by a policy."""
