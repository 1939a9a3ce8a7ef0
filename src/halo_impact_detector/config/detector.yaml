# The parameters of halo_detector, at their defaults.
/**:
  ros__parameters:
    # A robot's name or YAML. Empty recognises a built-in one.
    robot: ""
    # Check the sensors against each other, and report on halo/contradiction.
    check: true
    # A mapping's YAML that corrects orders, units and offsets, as --columns does.
    columns: ""
