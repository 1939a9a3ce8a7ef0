# The 29-DoF Unitree G1.
name: g1_29dof
model: g1_29dof.xml
imu: imu_in_pelvis
soles: {left: left_sole, right: right_sole}
foot_size: [0.17, 0.055]
