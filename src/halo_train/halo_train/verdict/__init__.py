"""Whether a policy is fit to deploy: pushes, tracking and margins, in physical units."""
