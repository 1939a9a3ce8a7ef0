# The parameters of halo_view, at their defaults.
/**:
  ros__parameters:
    # A robot's name or YAML, for the names of its feet.
    robot: "g1"
