<!-- A planar one-legged hopper, as on a boom with an encoder for each coordinate. -->
<mujoco model="hopper">
  <compiler angle="radian" autolimits="true"/>
  <option timestep="0.002" integrator="implicitfast"/>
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
    <!-- The floor and the leg's end stops stiffen gradually. With a sudden onset, a hop's height
         would depend on where in a physics step the contact begins. -->
    <geom name="floor" type="plane" size="0 0 0.5" friction="0.8 0.005 0.0001" solref="0.01 1"
          solimp="0 0.95 0.03 0.5 1"/>
    <body name="torso" childclass="part">
      <joint name="torso_x" type="slide" axis="1 0 0"/>
      <joint name="torso_z" type="slide" axis="0 0 1"/>
      <joint name="torso_pitch" type="hinge" axis="0 1 0" armature="0.2"/>
      <geom type="sphere" size="0.1" mass="4" material="accent" contype="1"/>
      <geom type="capsule" fromto="0 0 0 0 0 -0.5" size="0.025" mass="0.6" material="shell"/>
      <site name="torso"/>
      <body name="lower_leg" pos="0 0 -0.75">
        <!-- Positive is longer. Without its motor's inertia the leg would jump at each action. -->
        <joint name="leg" type="slide" axis="0 0 -1" range="-0.25 0.25" stiffness="2000" damping="50"
               armature="1" solimplimit="0 0.95 0.05 0.5 1"/>
        <geom type="capsule" fromto="0 0 0.5 0 0 0" size="0.015" mass="0.3" material="dark"/>
        <geom type="sphere" size="0.03" mass="0.1" material="dark" contype="1"/>
        <site name="foot"/>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor name="torso_pitch" joint="torso_pitch" ctrlrange="-20 20"/>
    <motor name="leg" joint="leg" ctrlrange="-300 300"/>
  </actuator>
  <keyframe>
    <key name="home" qpos="0 1.25 0 0"/>
  </keyframe>
</mujoco>
