# The planar hopper in simulation. The fields are those of halo_sim.systems.settings.Settings.
base: torso
fall_height: 0.3
contacts: [[lower_leg, world]]
command: [1.0, 0.0, 0.0]
push_body: torso
push_axes: [0]
push_limit: 585.0
start:
  drop: null
  joints: {torso_z: [1.0, 1.5], torso_pitch: [-0.7854, 0.7854], leg: [-0.1, 0.1]}
  velocity: [-1.0, 1.0]
noise: {q: 0.0003, dq: 0.01, orientation: 0, gyro: 0, accel: 0, tilt_bias: 0}
commands: null
flaws: null
