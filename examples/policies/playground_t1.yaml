# The Booster T1 joystick policy of MuJoCo Playground, on Playground's own MJCF.
# Save this as policy.yaml beside t1_policy.onnx.
version: 1
control_period: 0.02
joints: [AAHead_yaw, Head_pitch, Left_(Shoulder|Elbow).*, Right_(Shoulder|Elbow).*, Waist,
  Left_(Hip|Knee|Ankle).*, Right_(Hip|Knee|Ankle).*]
default_pose: {Left_Shoulder_Roll: -1.4, Right_Shoulder_Roll: 1.4, Left_Elbow_Yaw: -0.4,
  Right_Elbow_Yaw: 0.4, .*_Hip_Pitch: -0.2, .*_Knee_Pitch: 0.4, .*_Ankle_Pitch: -0.2}
stiffness: {.*: 20, Waist: 50, .*_(Hip|Knee)_.*: 30, .*_Ankle_.*: 10}
# That MJCF has the damping in its joints. On another model, write 3 for waist and legs, else 2.
damping: 0
action_scale: 1
observations:
  - base_lin_vel
  - base_ang_vel
  - projected_gravity
  - command
  # The network gets zeros for the head.
  - joint_pos_rel: {scale: {.*: 1, .*Head.*: 0}}
  - joint_vel: {scale: {.*: 1, .*Head.*: 0}}
  - last_action
  - clock: {period: 0.6667, waves: [cos, cos+0.5, sin, sin+0.5]}
