<!-- A paddle that juggles a ball. Both slide on one vertical line. -->
<mujoco model="paddle_ball">
  <compiler autolimits="true"/>
  <option timestep="0.002"/>
  <asset>
    <material name="shell" rgba="0.78 0.79 0.81 1"/>
    <material name="dark" rgba="0.16 0.17 0.19 1"/>
    <material name="accent" rgba="0.2 0.6 0.95 1"/>
  </asset>
  <default>
    <site size="0.008" group="4"/>
    <default class="part">
      <geom contype="0" conaffinity="0"/>
    </default>
  </default>
  <worldbody>
    <body name="ball" childclass="part">
      <joint name="ball_z" type="slide" axis="0 0 1"/>
      <geom name="ball" type="sphere" size="0.05" mass="0.5" material="accent"/>
      <site name="ball"/>
    </body>
    <!-- The paddle's origin is on its face. -->
    <body name="paddle" childclass="part">
      <joint name="paddle_z" type="slide" axis="0 0 1" range="0.04 1.2"/>
      <geom type="cylinder" fromto="0 0 -0.03 0 0 0" size="0.15" mass="2" material="dark"/>
      <geom type="cylinder" fromto="0 0 -1.2 0 0 -0.03" size="0.015" mass="0.5" material="shell"/>
      <!-- Unseen and deep, so that no ball is fast enough to pass through. -->
      <geom name="face" type="box" pos="0 0 -0.5" size="0.5 0.5 0.5" mass="0" group="3"/>
      <site name="paddle"/>
    </body>
  </worldbody>
  <contact>
    <!-- An undamped spring, so a bounce loses no energy. It stiffens over 3 cm, since a sudden
         onset would make the bounce depend on where in a physics step it begins. -->
    <pair geom1="ball" geom2="face" condim="1" solref="-60000 0" solimp="0.3 0.95 0.03 0.5 1"/>
  </contact>
  <actuator>
    <motor name="paddle_z" joint="paddle_z" ctrlrange="-250 250"/>
  </actuator>
  <keyframe>
    <key name="home" qpos="1.5 0.5"/>
  </keyframe>
</mujoco>
