<!-- The 29-DoF Unitree G1. Link offsets, inertias and limits are Unitree's figures for revision 1.0. -->
<mujoco model="g1_29dof">
  <include file="g1_common.xml"/>
  <worldbody>
    <body name="pelvis" pos="0 0 0.793">
      <freejoint name="floating_base"/>
      <inertial mass="3.813" pos="0 0 -0.07605" fullinertia="0.010549 0.0093089 0.0079184 0 2.1e-06 0"/>
      <geom class="solid" fromto="0 -0.035 -0.07 0 0.035 -0.07" size="0.065" material="dark"/>
      <site name="imu_in_pelvis" pos="0.04525 0 -0.08339"/>
      <include file="g1_legs.xml"/>
      <body name="waist_yaw_link">
        <joint name="waist_yaw_joint" class="medium" axis="0 0 1" range="-2.618 2.618"/>
        <inertial mass="0.214" pos="0.003494 0.000233 0.018034" fullinertia="0.00010673 0.00010422 0.0001625 2.703e-06 -7.631e-06 -2.01e-07"/>
        <body name="waist_roll_link" pos="-0.0039635 0 0.044">
          <joint name="waist_roll_joint" class="paired" axis="1 0 0" range="-0.52 0.52"/>
          <inertial mass="0.086" pos="0 2.3e-05 0" fullinertia="7.079e-06 6.339e-06 8.245e-06 0 0 0"/>
          <body name="torso_link">
            <joint name="waist_pitch_joint" class="paired" axis="0 1 0" range="-0.52 0.52"/>
            <inertial mass="7.818" pos="0.00203158 0.000339683 0.184568" fullinertia="0.1217 0.10983 0.027522 3.1109e-05 -0.0037423 -1.5507e-05"/>
            <site name="imu_in_torso" pos="-0.03959 -0.00224 0.14792"/>
            <geom class="dark" fromto="0 0 0 0 0 0.08" size="0.052"/>
            <geom class="shell" type="ellipsoid" pos="0.005 0 0.17" size="0.08 0.105 0.135"/>
            <geom class="solid" fromto="0.003 -0.045 0.225 0.003 0.045 0.225" size="0.07"/>
            <geom class="dark" fromto="0.005 0 0.29 0.005 0 0.34" size="0.025"/>
            <geom class="solid" fromto="0.01 0 0.385 0.01 0 0.415" size="0.06" material="dark"/>
            <geom class="shell" type="ellipsoid" pos="0.05 0 0.4" size="0.026 0.043 0.045" material="visor"/>
            <body name="left_shoulder_pitch_link" pos="0.0039563 0.10022 0.24778" quat="0.990264 0.139201 1.38722e-05 -9.86868e-05">
              <joint name="left_shoulder_pitch_joint" class="small" axis="0 1 0" range="-3.0892 2.6704"/>
              <inertial mass="0.718" pos="0 0.035892 -0.011628" fullinertia="0.0004291 0.000453 0.000423 -9.2e-06 6.4e-06 2.26e-05"/>
              <geom class="shell" fromto="0 0.01 0 0 0.04 -0.01" size="0.04"/>
              <body name="left_shoulder_roll_link" pos="0 0.038 -0.013831" quat="0.990268 -0.139172 0 0">
                <joint name="left_shoulder_roll_joint" class="small" axis="1 0 0" range="-1.5882 2.2515"/>
                <inertial mass="0.643" pos="-0.000227 0.00727 -0.063243" fullinertia="0.0006177 0.0006912 0.0003894 -1e-06 8.7e-06 -5.3e-06"/>
                <geom class="shell" fromto="0 0.005 -0.02 0 0.006 -0.09" size="0.033"/>
                <body name="left_shoulder_yaw_link" pos="0 0.00624 -0.1032">
                  <joint name="left_shoulder_yaw_joint" class="small" axis="0 0 1" range="-2.618 2.618"/>
                  <inertial mass="0.734" pos="0.010773 -0.002949 -0.072009" fullinertia="0.0009988 0.0010605 0.0004354 7.9e-06 0.0001412 -2.86e-05"/>
                  <geom class="shell" fromto="0 0 0 0.015 0 -0.075" size="0.031"/>
                  <body name="left_elbow_link" pos="0.015783 0 -0.080518">
                    <joint name="left_elbow_joint" class="small" axis="0 1 0" range="-1.0472 2.0944"/>
                    <inertial mass="0.6" pos="0.064956 0.004454 -0.010062" fullinertia="0.0002891 0.0004152 0.0004197 6.53e-05 1.72e-05 -5.6e-06"/>
                    <geom class="dark" type="sphere" size="0.033"/>
                    <geom class="shell" fromto="0.02 0 -0.008 0.1 0 -0.01" size="0.029"/>
                    <body name="left_wrist_roll_link" pos="0.1 0.00188791 -0.01">
                      <joint name="left_wrist_roll_joint" class="small" axis="1 0 0" range="-1.97222 1.97222"/>
                      <inertial mass="0.085445" pos="0.0171394 0.000537591 4.8864e-07" fullinertia="4.8215e-05 3.7229e-05 5.4821e-05 -4.245e-06 5e-09 -1e-09"/>
                      <geom class="shell" fromto="0 0 0 0.03 0 0" size="0.026"/>
                      <body name="left_wrist_pitch_link" pos="0.038 0 0">
                        <joint name="left_wrist_pitch_joint" class="wrist" axis="0 1 0" range="-1.61443 1.61443"/>
                        <inertial mass="0.48405" pos="0.0229999 -0.00111685 -0.00111658" fullinertia="0.0001658 0.00042954 0.00042954 -1.2312e-05 1.2317e-05 8.14e-07"/>
                        <geom class="shell" fromto="0 0 0 0.04 0 0" size="0.027"/>
                        <body name="left_wrist_yaw_link" pos="0.046 0 0">
                          <joint name="left_wrist_yaw_joint" class="wrist" axis="0 0 1" range="-1.61443 1.61443"/>
                          <inertial mass="0.254576" pos="0.0708244 0.000191745 0.00161742" fullinertia="0.00015045 0.00064311 0.00056011 3.7603e-05 -2.954e-06 3.775e-06"/>
                          <geom class="dark" type="ellipsoid" pos="0.09 0 0" size="0.065 0.018 0.038"/>
                        </body>
                      </body>
                    </body>
                  </body>
                </body>
              </body>
            </body>
            <body name="right_shoulder_pitch_link" pos="0.0039563 -0.10021 0.24778" quat="0.990264 -0.139201 1.38722e-05 9.86868e-05">
              <joint name="right_shoulder_pitch_joint" class="small" axis="0 1 0" range="-3.0892 2.6704"/>
              <inertial mass="0.718" pos="0 -0.035892 -0.011628" fullinertia="0.0004291 0.000453 0.000423 9.2e-06 6.4e-06 -2.26e-05"/>
              <geom class="shell" fromto="0 -0.01 0 0 -0.04 -0.01" size="0.04"/>
              <body name="right_shoulder_roll_link" pos="0 -0.038 -0.013831" quat="0.990268 0.139172 0 0">
                <joint name="right_shoulder_roll_joint" class="small" axis="1 0 0" range="-2.2515 1.5882"/>
                <inertial mass="0.643" pos="-0.000227 -0.00727 -0.063243" fullinertia="0.0006177 0.0006912 0.0003894 1e-06 8.7e-06 5.3e-06"/>
                <geom class="shell" fromto="0 -0.005 -0.02 0 -0.006 -0.09" size="0.033"/>
                <body name="right_shoulder_yaw_link" pos="0 -0.00624 -0.1032">
                  <joint name="right_shoulder_yaw_joint" class="small" axis="0 0 1" range="-2.618 2.618"/>
                  <inertial mass="0.734" pos="0.010773 0.002949 -0.072009" fullinertia="0.0009988 0.0010605 0.0004354 -7.9e-06 0.0001412 2.86e-05"/>
                  <geom class="shell" fromto="0 0 0 0.015 0 -0.075" size="0.031"/>
                  <body name="right_elbow_link" pos="0.015783 0 -0.080518">
                    <joint name="right_elbow_joint" class="small" axis="0 1 0" range="-1.0472 2.0944"/>
                    <inertial mass="0.6" pos="0.064956 -0.004454 -0.010062" fullinertia="0.0002891 0.0004152 0.0004197 -6.53e-05 1.72e-05 5.6e-06"/>
                    <geom class="dark" type="sphere" size="0.033"/>
                    <geom class="shell" fromto="0.02 0 -0.008 0.1 0 -0.01" size="0.029"/>
                    <body name="right_wrist_roll_link" pos="0.1 -0.00188791 -0.01">
                      <joint name="right_wrist_roll_joint" class="small" axis="1 0 0" range="-1.97222 1.97222"/>
                      <inertial mass="0.085445" pos="0.0171394 -0.000537591 4.8864e-07" fullinertia="4.8215e-05 3.7229e-05 5.4821e-05 4.245e-06 5e-09 1e-09"/>
                      <geom class="shell" fromto="0 0 0 0.03 0 0" size="0.026"/>
                      <body name="right_wrist_pitch_link" pos="0.038 0 0">
                        <joint name="right_wrist_pitch_joint" class="wrist" axis="0 1 0" range="-1.61443 1.61443"/>
                        <inertial mass="0.48405" pos="0.0229999 0.00111685 -0.00111658" fullinertia="0.0001658 0.00042954 0.00042954 1.2312e-05 1.2317e-05 -8.14e-07"/>
                        <geom class="shell" fromto="0 0 0 0.04 0 0" size="0.027"/>
                        <body name="right_wrist_yaw_link" pos="0.046 0 0">
                          <joint name="right_wrist_yaw_joint" class="wrist" axis="0 0 1" range="-1.61443 1.61443"/>
                          <inertial mass="0.254576" pos="0.0708244 -0.000191745 0.00161742" fullinertia="0.00015045 0.00064311 0.00056011 -3.7603e-05 -2.954e-06 -3.775e-06"/>
                          <geom class="dark" type="ellipsoid" pos="0.09 0 0" size="0.065 0.018 0.038"/>
                        </body>
                      </body>
                    </body>
                  </body>
                </body>
              </body>
            </body>
          </body>
        </body>
      </body>
    </body>
  </worldbody>
  <actuator>
    <position name="left_hip_pitch_joint" joint="left_hip_pitch_joint" class="medium"/>
    <position name="left_hip_roll_joint" joint="left_hip_roll_joint" class="large"/>
    <position name="left_hip_yaw_joint" joint="left_hip_yaw_joint" class="medium"/>
    <position name="left_knee_joint" joint="left_knee_joint" class="large"/>
    <position name="left_ankle_pitch_joint" joint="left_ankle_pitch_joint" class="paired"/>
    <position name="left_ankle_roll_joint" joint="left_ankle_roll_joint" class="paired"/>
    <position name="right_hip_pitch_joint" joint="right_hip_pitch_joint" class="medium"/>
    <position name="right_hip_roll_joint" joint="right_hip_roll_joint" class="large"/>
    <position name="right_hip_yaw_joint" joint="right_hip_yaw_joint" class="medium"/>
    <position name="right_knee_joint" joint="right_knee_joint" class="large"/>
    <position name="right_ankle_pitch_joint" joint="right_ankle_pitch_joint" class="paired"/>
    <position name="right_ankle_roll_joint" joint="right_ankle_roll_joint" class="paired"/>
    <position name="waist_yaw_joint" joint="waist_yaw_joint" class="medium"/>
    <position name="waist_roll_joint" joint="waist_roll_joint" class="paired"/>
    <position name="waist_pitch_joint" joint="waist_pitch_joint" class="paired"/>
    <position name="left_shoulder_pitch_joint" joint="left_shoulder_pitch_joint" class="small"/>
    <position name="left_shoulder_roll_joint" joint="left_shoulder_roll_joint" class="small"/>
    <position name="left_shoulder_yaw_joint" joint="left_shoulder_yaw_joint" class="small"/>
    <position name="left_elbow_joint" joint="left_elbow_joint" class="small"/>
    <position name="left_wrist_roll_joint" joint="left_wrist_roll_joint" class="small"/>
    <position name="left_wrist_pitch_joint" joint="left_wrist_pitch_joint" class="wrist"/>
    <position name="left_wrist_yaw_joint" joint="left_wrist_yaw_joint" class="wrist"/>
    <position name="right_shoulder_pitch_joint" joint="right_shoulder_pitch_joint" class="small"/>
    <position name="right_shoulder_roll_joint" joint="right_shoulder_roll_joint" class="small"/>
    <position name="right_shoulder_yaw_joint" joint="right_shoulder_yaw_joint" class="small"/>
    <position name="right_elbow_joint" joint="right_elbow_joint" class="small"/>
    <position name="right_wrist_roll_joint" joint="right_wrist_roll_joint" class="small"/>
    <position name="right_wrist_pitch_joint" joint="right_wrist_pitch_joint" class="wrist"/>
    <position name="right_wrist_yaw_joint" joint="right_wrist_yaw_joint" class="wrist"/>
  </actuator>
  <keyframe>
    <key name="home" qpos="0 0 0.785 1 0 0 0 -0.1 0 0 0.3 -0.2 0 -0.1 0 0 0.3 -0.2 0 0 0 0 0.35 0.18 0 0.87 0 0 0 0.35 -0.18 0 0.87 0 0 0"/>
  </keyframe>
</mujoco>
