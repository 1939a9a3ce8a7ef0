<!-- Motors, materials and contact rules of both G1 variants. The simulator adds the floor. -->
<mujocoinclude>
  <compiler angle="radian" autolimits="true"/>
  <option timestep="0.002" integrator="implicitfast" iterations="20" ls_iterations="20" tolerance="1e-6"/>
  <asset>
    <material name="shell" rgba="0.78 0.79 0.81 1"/>
    <material name="dark" rgba="0.16 0.17 0.19 1"/>
    <material name="visor" rgba="0.2 0.6 0.95 1" emission="0.4"/>
  </asset>
  <default>
    <site size="0.008" group="4"/>
    <!-- One class a motor type. The armature is the rotor's inertia seen at the joint. The gains
         make each rotor a 10 Hz spring with damping ratio 2; a policy brings its own. -->
    <default class="large">
      <joint armature="0.025102"/>
      <position kp="99.1" kv="6.3" forcerange="-139 139"/>
    </default>
    <default class="medium">
      <joint armature="0.010178"/>
      <position kp="40.2" kv="2.6" forcerange="-88 88"/>
    </default>
    <default class="small">
      <joint armature="0.00361"/>
      <position kp="14.3" kv="0.9" forcerange="-25 25"/>
    </default>
    <!-- Two small motors drive each ankle, and the waist's roll and pitch, through a linkage. -->
    <default class="paired">
      <joint armature="0.00722"/>
      <position kp="28.5" kv="1.8" forcerange="-50 50"/>
    </default>
    <default class="wrist">
      <joint armature="0.00425"/>
      <position kp="16.8" kv="1.1" forcerange="-5 5"/>
    </default>
    <default class="shell">
      <geom type="capsule" material="shell" contype="0" conaffinity="0" density="0"/>
      <default class="dark">
        <geom material="dark"/>
      </default>
      <!-- Meets the floor in a fall. Knees and hands do not, so nothing props a fallen robot up. -->
      <default class="solid">
        <geom contype="1"/>
      </default>
      <!-- Shins and feet meet each other, so the legs cannot pass through one another. -->
      <default class="limb">
        <geom contype="2" conaffinity="2" condim="1"/>
      </default>
      <default class="corner">
        <geom type="sphere" size="0.005" material="dark" contype="1"/>
      </default>
    </default>
  </default>
</mujocoinclude>
