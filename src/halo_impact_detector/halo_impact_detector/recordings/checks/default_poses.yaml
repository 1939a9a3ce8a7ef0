# Default poses that policies measure their angles from, in rad. A pose applies to a robot that has
# all the joints of its legs. A pair is the left and the right joint's value.
the bent-knee pose of mjlab, MuJoCo Playground and Holosoma:
  legs: {hip_pitch: -0.312, knee: 0.669, ankle_pitch: -0.363}
  arms: {shoulder_pitch: 0.2, shoulder_roll: [0.2, -0.2], elbow: 0.6}
the pose of unitree_rl_mjlab, whose legs are those of unitree_rl_gym and unitree_rl_lab:
  legs: {hip_pitch: -0.1, knee: 0.3, ankle_pitch: -0.2}
  arms: {shoulder_pitch: 0.35, shoulder_roll: [0.18, -0.18], elbow: 0.87}
the Booster T1's pose in booster_gym:
  legs: {hip_pitch: -0.2, knee_pitch: 0.4, ankle_pitch: -0.25}
  arms: {}
