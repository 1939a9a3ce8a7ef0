# The 29-DoF G1 in simulation. The fields are those of halo_sim.systems.system.System.
robot: g1_29dof
base: pelvis
fall_height: 0.3
contacts: [[left_ankle_roll_link, world], [right_ankle_roll_link, world]]
command: [0.5, 0.0, 0.0]
push_body: torso_link
push_axes: [0, 1]
push_limit: 900.0
start:
  height: 0.78
  joints: {right_hip_pitch_joint: [-0.6, -0.6], right_knee_joint: [0.8, 0.8]}
  velocity: [-0.5, 0.5]
noise: {q: 0.0003, dq: 0.04, orientation: 0.0005, gyro: 0.01, accel: 0.1, tilt_bias: 0.015}
