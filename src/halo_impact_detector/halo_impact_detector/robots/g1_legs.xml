<!-- The legs, which the 23- and 29-DoF robots share. -->
<mujocoinclude>
  <body name="left_hip_pitch_link" pos="0 0.064452 -0.1027">
    <joint name="left_hip_pitch_joint" class="medium" axis="0 1 0" range="-2.5307 2.8798"/>
    <inertial mass="1.35" pos="0.002741 0.047791 -0.02606" fullinertia="0.001811 0.0014193 0.0012812 3.68e-05 -3.44e-05 0.000171"/>
    <geom class="dark" fromto="0 0.015 0 0 0.05 -0.03" size="0.048"/>
    <body name="left_hip_roll_link" pos="0 0.052 -0.030465" quat="0.996179 0 -0.0873386 0">
      <joint name="left_hip_roll_joint" class="large" axis="1 0 0" range="-0.5236 2.9671"/>
      <inertial mass="1.52" pos="0.029812 -0.001045 -0.087934" fullinertia="0.0023773 0.0024123 0.0016595 -3.8e-06 -0.0003908 1.84e-05"/>
      <geom class="shell" fromto="0.01 0 -0.01 0.025 0 -0.11" size="0.046"/>
      <body name="left_hip_yaw_link" pos="0.025001 0 -0.12412">
        <joint name="left_hip_yaw_joint" class="medium" axis="0 0 1" range="-2.7576 2.7576"/>
        <inertial mass="1.702" pos="-0.057709 -0.010981 -0.15078" fullinertia="0.0057774 0.0076124 0.003149 -0.0005411 -0.0023948 -0.0007072"/>
        <geom class="shell" fromto="-0.005 0 -0.02 -0.068 0 -0.155" size="0.052"/>
        <body name="left_knee_link" pos="-0.078273 0.0021489 -0.17734" quat="0.996179 0 0.0873386 0">
          <joint name="left_knee_joint" class="large" axis="0 1 0" range="-0.087267 2.8798"/>
          <inertial mass="1.932" pos="0.005457 0.003964 -0.12074" fullinertia="0.011329 0.011277 0.0015168 4.8167e-05 -4.4897e-05 -0.0007146"/>
          <geom class="dark" fromto="0 -0.012 0 0 0.012 0" size="0.044"/>
          <geom class="limb" fromto="0.005 0 -0.05 0 0 -0.26" size="0.038"/>
          <body name="left_ankle_pitch_link" pos="0 -9.4445e-05 -0.30001">
            <joint name="left_ankle_pitch_joint" class="paired" axis="0 1 0" range="-0.87267 0.5236"/>
            <inertial mass="0.074" pos="-0.007269 0 0.011137" fullinertia="8.4e-06 1.89e-05 1.26e-05 0 -2.9e-06 0"/>
            <geom class="dark" type="sphere" size="0.026"/>
            <body name="left_ankle_roll_link" pos="0 0 -0.017558">
              <joint name="left_ankle_roll_joint" class="paired" axis="1 0 0" range="-0.2618 0.2618"/>
              <inertial mass="0.608" pos="0.026505 0 -0.016425" fullinertia="0.0002231 0.0016161 0.0016667 2e-07 8.9101e-05 -1e-07"/>
              <geom class="dark" type="box" pos="0.035 0 -0.023" size="0.098 0.034 0.011"/>
              <geom class="limb" fromto="-0.03 0 -0.008 0.1 0 -0.012" size="0.022"/>
              <geom class="corner" pos="0.12 0.03 -0.03"/>
              <geom class="corner" pos="0.12 -0.03 -0.03"/>
              <geom class="corner" pos="-0.05 0.025 -0.03"/>
              <geom class="corner" pos="-0.05 -0.025 -0.03"/>
              <site name="left_sole" pos="0.035 0 -0.035"/>
            </body>
          </body>
        </body>
      </body>
    </body>
  </body>
  <body name="right_hip_pitch_link" pos="0 -0.064452 -0.1027">
    <joint name="right_hip_pitch_joint" class="medium" axis="0 1 0" range="-2.5307 2.8798"/>
    <inertial mass="1.35" pos="0.002741 -0.047791 -0.02606" fullinertia="0.001811 0.0014193 0.0012812 -3.68e-05 -3.44e-05 -0.000171"/>
    <geom class="dark" fromto="0 -0.015 0 0 -0.05 -0.03" size="0.048"/>
    <body name="right_hip_roll_link" pos="0 -0.052 -0.030465" quat="0.996179 0 -0.0873386 0">
      <joint name="right_hip_roll_joint" class="large" axis="1 0 0" range="-2.9671 0.5236"/>
      <inertial mass="1.52" pos="0.029812 0.001045 -0.087934" fullinertia="0.0023773 0.0024123 0.0016595 3.8e-06 -0.0003908 -1.84e-05"/>
      <geom class="shell" fromto="0.01 0 -0.01 0.025 0 -0.11" size="0.046"/>
      <body name="right_hip_yaw_link" pos="0.025001 0 -0.12412">
        <joint name="right_hip_yaw_joint" class="medium" axis="0 0 1" range="-2.7576 2.7576"/>
        <inertial mass="1.702" pos="-0.057709 0.010981 -0.15078" fullinertia="0.0057774 0.0076124 0.003149 0.0005411 -0.0023948 0.0007072"/>
        <geom class="shell" fromto="-0.005 0 -0.02 -0.068 0 -0.155" size="0.052"/>
        <body name="right_knee_link" pos="-0.078273 -0.0021489 -0.17734" quat="0.996179 0 0.0873386 0">
          <joint name="right_knee_joint" class="large" axis="0 1 0" range="-0.087267 2.8798"/>
          <inertial mass="1.932" pos="0.005457 -0.003964 -0.12074" fullinertia="0.011329 0.011277 0.0015168 -4.8239e-05 4.4897e-05 0.0007146"/>
          <geom class="dark" fromto="0 -0.012 0 0 0.012 0" size="0.044"/>
          <geom class="limb" fromto="0.005 0 -0.05 0 0 -0.26" size="0.038"/>
          <body name="right_ankle_pitch_link" pos="0 9.4445e-05 -0.30001">
            <joint name="right_ankle_pitch_joint" class="paired" axis="0 1 0" range="-0.87267 0.5236"/>
            <inertial mass="0.074" pos="-0.007269 0 0.011137" fullinertia="8.4e-06 1.89e-05 1.26e-05 0 -2.9e-06 0"/>
            <geom class="dark" type="sphere" size="0.026"/>
            <body name="right_ankle_roll_link" pos="0 0 -0.017558">
              <joint name="right_ankle_roll_joint" class="paired" axis="1 0 0" range="-0.2618 0.2618"/>
              <inertial mass="0.608" pos="0.026505 0 -0.016425" fullinertia="0.0002231 0.0016161 0.0016667 -2e-07 8.9101e-05 1e-07"/>
              <geom class="dark" type="box" pos="0.035 0 -0.023" size="0.098 0.034 0.011"/>
              <geom class="limb" fromto="-0.03 0 -0.008 0.1 0 -0.012" size="0.022"/>
              <geom class="corner" pos="0.12 0.03 -0.03"/>
              <geom class="corner" pos="0.12 -0.03 -0.03"/>
              <geom class="corner" pos="-0.05 0.025 -0.03"/>
              <geom class="corner" pos="-0.05 -0.025 -0.03"/>
              <site name="right_sole" pos="0.035 0 -0.035"/>
            </body>
          </body>
        </body>
      </body>
    </body>
  </body>
</mujocoinclude>
