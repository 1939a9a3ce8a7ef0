# The parameters of halo_simulator, at their defaults.
/**:
  ros__parameters:
    # g1, g1_29dof, hopper, paddle_ball or a robot's YAML. Empty takes the model's robot, or g1.
    system: ""
    # A policy's file or folder. Empty takes the shipped policy.
    policy: ""
    # A bundle to check. Its robot and its policy are the defaults.
    model: ""
    # A Python file that supplies the policy's observation terms.
    plugin: ""
    # Your own MJCF or URDF of the robot.
    robot_model: ""
    # Seed of the start, the sensor noise and the flaws.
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
    # Deactivate the monitor when the run ends, so that it gives its summary.
    stop_monitor: false
    # Give the robot hardware's flaws, drawn from the seed.
    flaws: false
    # Each condition below is left as it is, ideal or drawn, by the value -100.
    # Milliseconds from an action to the motors.
    delay_ms: -100.0
    # The floor's coefficient of friction.
    friction: -100.0
    # A load on the torso, kg.
    payload: -100.0
    # Degrees that the floor rises ahead.
    slope_deg: -100.0
    # Multiplies every motor's torque.
    motor_strength: -100.0
    # Multiplies every servo's gains.
    gain_scale: -100.0
