"""From touchdowns and frames to a status."""
