# The parameters of halo_simulator, at their defaults.
/**:
  ros__parameters:
    # g1, g1_29dof, hopper or paddle_ball.
    system: "g1"
    # An ONNX file or an export folder. Empty takes the shipped policy.
    policy: ""
    # A bundle to check. If it keeps a policy, that is the default.
    model: ""
    # A Python file that supplies the policy's observation terms.
    plugin: ""
    # Your own MJCF of the robot.
    robot_model: ""
    # Seed of the start and the sensor noise.
    seed: 0
    # Simulated seconds to run for. 0 runs for ever.
    duration: 0.0
    # Speed as a multiple of real time. From 0.01 to 100.
    rate: 1.0
    # FX,FY@T pushes with that force in N at T s. Spaces part several.
    push: ""
    # Open MuJoCo's viewer, if there is a display.
    viewer: true
    # Publish /clock. Only one node in a domain should.
    publish_clock: true
    # Goes before the name of each of the robot's TF frames.
    frame_prefix: ""
    # Start once the detector and the monitor are ready.
    wait_for_monitor: false
