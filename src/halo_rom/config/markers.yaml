# The parameters of halo_markers, at their defaults.
/**:
  ros__parameters:
    # A robot's name or YAML. Empty takes the name in the messages.
    robot: ""
    # The frame on the floor below the robot's base.
    frame: "base_footprint"
    # Most updates a second. From 1 to 50.
    rate: 15.0
