# The 23-DoF G1 in simulation. The fields are those of halo_sim.systems.settings.Settings.
base: pelvis
fall_height: 0.3
contacts: [[left_ankle_roll_link, world], [right_ankle_roll_link, world]]
push_body: torso_link
push_limit: 900.0
start:
  height: 0.78
  joints: {right_hip_pitch_joint: [-0.6, -0.6], right_knee_joint: [0.8, 0.8]}
  velocity: [-0.5, 0.5]
flaws:
  # Unitree's figures, from the actuator settings of unitree_rl_lab.
  motors:
    # N7520-14.3
    - {joints: hip_pitch|hip_yaw|waist_yaw, speeds: [22.63, 35.52], torques: [71, 83.3], friction: [1.6, 0.16]}
    # N7520-22.5
    - {joints: hip_roll|knee, speeds: [14.5, 22.7], torques: [111, 131], friction: [2.4, 0.24]}
    # Two N5020-16 through a linkage
    - {joints: ankle|waist, speeds: [30.86, 40.13], torques: [49.6, 63.8], friction: [1.2, 0.12]}
    # W4010-25
    - {joints: wrist_pitch|wrist_yaw, speeds: [15.3, 24.76], torques: [4.8, 8.6], friction: [0.6, 0.06]}
    # N5020-16
    - {joints: shoulder|elbow|wrist, speeds: [30.86, 40.13], torques: [24.8, 31.9], friction: [0.6, 0.06]}
