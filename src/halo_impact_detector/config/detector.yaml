# The parameters of halo_detector, at their defaults.
/**:
  ros__parameters:
    # A robot's name or YAML. Empty recognises a built-in one.
    robot: ""
