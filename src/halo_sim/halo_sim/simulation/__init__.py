"""Physics, sensors and the control loop, for one robot or a batch."""
