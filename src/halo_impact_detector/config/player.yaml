# The parameters of halo_player, at their defaults.
/**:
  ros__parameters:
    # A rosbag2 folder or file, or a CSV file.
    bag: ""
    # A robot's name or YAML. Empty recognises a built-in one.
    robot: ""
    # Speed as a multiple of real time. From 0.01 to 100.
    rate: 1.0
    # The bag's JointState topic. Empty finds it.
    joint_topic: ""
    # The bag's Imu topic. Empty finds it.
    imu_topic: ""
    # The bag's LowState topic. Empty finds it.
    lowstate_topic: ""
    # Start once the detector and the monitor are ready.
    wait_for_monitor: false
