"""The model bundle, its inference and the gait monitor."""
