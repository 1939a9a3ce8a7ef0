"""Policy training, data collection, model fitting and stability analysis."""
