# The parameters of halo_g1_bridge, at their defaults.
/**:
  ros__parameters:
    # The network interface that leads to the robot. Required.
    interface: ""
    # The robot's DDS domain. From 0 to 232.
    domain: 0
    # The robot's DDS topic.
    topic: "rt/lowstate"
    # Drop messages whose CRC is wrong.
    check_crc: true
    # A robot's name, or a YAML with motor_slots. Empty takes any G1.
    robot: ""
