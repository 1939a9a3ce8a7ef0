# The parameters of halo_collector, at their defaults.
/**:
  ros__parameters:
    # A new or empty folder for the dataset.
    out: "runs/live-data"
    # A robot's name or YAML.
    robot: "g1"
    # End after this many touchdowns. From 1 to 200000.
    touchdowns: 200000
    # Wall seconds between saves. From 1 to 3600.
    save_period: 30.0
