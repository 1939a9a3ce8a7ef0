# The paddle-ball in simulation. The fields are those of halo_sim.systems.settings.Settings.
# The ball cannot miss the paddle. The system fails when it beats the paddle down to its stop.
base: paddle
fall_height: 0.06
contacts: [[ball, paddle]]
command: [0.0, 0.0, 0.0]
push_body: ball
push_axes: [2]
push_limit: 90.0
start:
  drop: null
  velocity: [0.0, 0.0]
  joints: {ball_z: [1.0, 2.0], paddle_z: [0.2, 0.8]}
  joint_velocities: {ball_z: [-2.5, 0.5], paddle_z: [-2.5, 2.5]}
noise: {q: 0.0003, dq: 0.01, orientation: 0, gyro: 0, accel: 0, tilt_bias: 0}
commands: null
flaws: null
