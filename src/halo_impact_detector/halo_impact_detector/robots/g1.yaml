# The 23-DoF Unitree G1.
name: g1
model: g1_23dof.xml
imu: imu_in_pelvis
soles: {left: left_sole, right: right_sole}
foot_size: [0.17, 0.055]
mode_machine: [4, 1, 10]
motor_slots: [
  left_hip_pitch_joint, left_hip_roll_joint, left_hip_yaw_joint,
  left_knee_joint, left_ankle_pitch_joint, left_ankle_roll_joint,
  right_hip_pitch_joint, right_hip_roll_joint, right_hip_yaw_joint,
  right_knee_joint, right_ankle_pitch_joint, right_ankle_roll_joint,
  waist_yaw_joint, null, null,
  left_shoulder_pitch_joint, left_shoulder_roll_joint, left_shoulder_yaw_joint,
  left_elbow_joint, left_wrist_roll_joint, null, null,
  right_shoulder_pitch_joint, right_shoulder_roll_joint, right_shoulder_yaw_joint,
  right_elbow_joint, right_wrist_roll_joint, null, null,
]
