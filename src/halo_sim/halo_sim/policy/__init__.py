"""Control policies: their layout, observations and networks."""
