# The parameters of halo_pipeline, at their defaults.
/**:
  ros__parameters:
    # g1, g1_29dof, hopper or paddle_ball.
    system: "g1"
    # The folder for policy/, data/ and model/. Empty takes runs/SYSTEM.
    out: ""
    # An ONNX file or an export folder. Empty trains a policy.
    policy: ""
    # The budget of the data and the model: default, quick, paper.
    preset: "default"
    # PPO updates. 0 takes the system's default.
    iterations: 0
    # Rollouts to collect. 0 takes the preset's.
    rollouts: 0
    # Training steps of the model. 0 takes the preset's.
    steps: 0
    # Check the region in full physics, and train the fall warning.
    calibrate: true
    # Seed of every stage.
    seed: 0
