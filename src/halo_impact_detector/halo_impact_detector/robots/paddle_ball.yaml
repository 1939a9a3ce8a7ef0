# A ball on a paddle. The fields of `gap` are those of halo_impact_detector.robots.gap.Gap.
name: paddle_ball
model: paddle_ball.xml
feet: [ball]
gap:
  foot: ball
  radius: 0.05
  surface: paddle
  base: paddle
  coordinates: {ball_z: m, paddle_z: m}
