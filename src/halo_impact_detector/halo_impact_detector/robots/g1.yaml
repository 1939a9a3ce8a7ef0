# The 23-DoF Unitree G1.
name: g1
model: g1_23dof.xml
imu: imu_in_pelvis
soles: {left: left_sole, right: right_sole}
foot_size: [0.17, 0.055]
