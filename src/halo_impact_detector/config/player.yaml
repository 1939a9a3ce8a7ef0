# The parameters of halo_player, at their defaults.
/**:
  ros__parameters:
    # A recording: a bag, a table or a folder of segments.
    bag: ""
    # A robot's name or YAML. Empty recognises a built-in one.
    robot: ""
    # A YAML that maps or corrects the recording. Empty goes by names.
    columns: ""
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
