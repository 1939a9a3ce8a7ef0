"""From sensor samples to touchdowns and frames."""
