"""Training, calibrating and testing the fall warning."""
