"""Robot descriptions, sample sources and kinematic touchdown detection."""
