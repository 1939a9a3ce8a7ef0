# A planar hopper. The fields of `gap` are those of halo_impact_detector.robots.gap.Gap.
name: hopper
model: hopper.xml
feet: [foot]
gap:
  foot: foot
  radius: 0.03
  base: torso
  coordinates: {torso_x: m, torso_z: m, torso_pitch: rad, leg: m}
  from_foot: [torso_x, torso_z]
