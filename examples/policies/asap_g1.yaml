# ASAP's walking policy for the 29-DoF G1. It drives the legs, and has a history among its terms.
# Save this as policy.yaml beside the network.
version: 1
control_period: 0.02
joints: [left_(hip|knee|ankle).*, right_(hip|knee|ankle).*,
  waist_yaw_joint, waist_roll_joint, waist_pitch_joint,
  left_(shoulder|elbow|wrist).*, right_(shoulder|elbow|wrist).*]
action_joints: [.*_(hip|knee|ankle).*]
default_pose: {.*_hip_pitch_joint: -0.1, .*_knee_joint: 0.3, .*_ankle_pitch_joint: -0.2}
stiffness: {.*_hip_.*: 100, .*_knee_.*: 200, .*_ankle_.*: 20, waist_.*: 400, .*_wrist_.*: 4,
  .*_shoulder_pitch_.*: 90, .*_(shoulder_roll|elbow)_.*: 60, .*_shoulder_yaw_.*: 20}
damping: {.*_hip_.*: 2.5, (.*_knee|waist)_.*: 5, .*_(ankle_pitch|wrist)_.*: 0.2, .*_ankle_roll_.*: 0.1,
  .*_shoulder_pitch_.*: 2, .*_(shoulder_roll|elbow)_.*: 1, .*_shoulder_yaw_.*: 0.4}
action_scale: 0.25
# &name marks a term, and *name repeats it.
observations:
  - last_action
  - &gyro {base_ang_vel: {scale: 0.25}}
  - &yaw {command: {axes: [yaw]}}
  - &height {constant: {values: 0.78, scale: 2}}
  - &speed {command: {axes: [forward, left]}}
  - &walk {constant: {values: 1}}
  - &cos {clock: {period: 0.9, waves: [cos]}}
  - joint_pos_rel
  - &dq {joint_vel: {scale: 0.05}}
  - history:
      length: 4
      lag: 1
      order: newest_first
      by: term
      terms: [last_action, *gyro, *yaw, *height, *speed, *walk, *cos, joint_pos_rel, *dq,
        projected_gravity,
        &upper_body {constant: {values: [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]}},
        &sin {clock: {period: 0.9, waves: [sin]}}]
  - projected_gravity
  - *upper_body
  - *sin
