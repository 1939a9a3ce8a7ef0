# The parameters of halo_monitor, at their defaults.
/**:
  ros__parameters:
    # A bundle's folder or a shipped name. Empty takes the robot's, or a G1's.
    # Setting it while the node runs swaps the bundle.
    model: ""
    # A robot's name or YAML that the bundle must fit. Empty takes any.
    robot: ""
    # Configure and activate at start.
    autostart: false
    # Wall seconds without a frame until STALE. From 0.05 to 60.
    timeout: 0.2
    # Wall seconds until STALE when only touchdowns are published. From 0.05 to 60.
    touchdown_timeout: 1.5
    # Wall seconds between unchanged statuses. From 0.04 to 1.
    heartbeat: 0.1
    # Print a line for each step and each change of status.
    print_steps: true
