# The G1 joystick policy of MuJoCo Playground. Save this as policy.yaml beside g1_policy.onnx.
version: 1
control_period: 0.02
# A pattern gives its joints in the order of the robot's model.
joints: [left_(hip|knee|ankle).*, right_(hip|knee|ankle).*,
  waist_yaw_joint, waist_roll_joint, waist_pitch_joint,
  left_(shoulder|elbow|wrist).*, right_(shoulder|elbow|wrist).*]
default_pose: {.*_hip_pitch_joint: -0.312, .*_knee_joint: 0.669, .*_ankle_pitch_joint: -0.363,
  waist_pitch_joint: 0.073, .*_shoulder_pitch_joint: 0.2, .*_elbow_joint: 0.6,
  left_shoulder_roll_joint: 0.2, right_shoulder_roll_joint: -0.2}
stiffness: {.*: 75, .*_ankle_pitch_joint: 20, .*_ankle_roll_joint: 2, .*_wrist_.*: 2}
# Playground's MJCF has this damping in its joints. With that model as --robot-model, write 0.
damping: {.*: 2, .*_ankle_pitch_joint: 1, .*_ankle_roll_joint: 0.2, .*_wrist_.*: 0.2}
action_scale: 0.5
observations:
  - base_lin_vel
  - base_ang_vel
  - projected_gravity
  - command
  - joint_pos_rel
  - joint_vel
  - last_action
  - clock: {period: 0.6667, waves: [cos, cos+0.5, sin, sin+0.5]}
