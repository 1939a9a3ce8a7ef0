"""A biped on sliding legs, and sensor streams for it whose every value is known in closed form."""

import numpy as np
from scipy.spatial.transform import Rotation

from halo_impact_detector.robots.robot import load_robot
from halo_impact_detector.samples import Samples

HEIGHT, HALF_WIDTH, SPEED, LIFT = 0.8, 0.1, 0.5, 0.05
STEP, SWING = 0.4, 0.3
"""Each step begins with its swing. The left foot lands at 0.3 s, the right at 0.7 s, and so on."""
IMU_RPY = (0.4, -2.0, 1.0)

_LEG = """
  <link name="{side}_thigh"/>
  <link name="{side}_foot">
    <visual><geometry><mesh filename="package://nowhere/foot.stl"/></geometry></visual>
  </link>
  <joint name="{side}_reach" type="prismatic">
    <parent link="pelvis"/><child link="{side}_thigh"/><origin xyz="0 {y} 0"/><axis xyz="1 0 0"/>
  </joint>
  <joint name="{side}_lift" type="prismatic">
    <parent link="{side}_thigh"/><child link="{side}_foot"/>
    <origin xyz="0 0 -{height}"/><axis xyz="0 0 2"/>
  </joint>"""
URDF = f"""<robot name="stilts">
  <link name="pelvis"/><link name="imu"/><link name="head"/>
  <joint name="mount" type="fixed">
    <parent link="pelvis"/><child link="imu"/>
    <origin xyz="0.05 0.02 0.1" rpy="{" ".join(map(str, IMU_RPY))}"/>
  </joint>
  {_LEG.format(side="left", y=HALF_WIDTH, height=HEIGHT)}
  {_LEG.format(side="right", y=-HALF_WIDTH, height=HEIGHT)}
  <joint name="neck" type="continuous">
    <parent link="pelvis"/><child link="head"/><origin xyz="0 0 0.5"/><axis xyz="0 0 1"/>
  </joint>
</robot>"""
YAML = "model: stilts.urdf\nimu: imu\nsoles: {left: left_foot, right: right_foot}\n"


def write(folder, urdf=URDF, config=YAML):
    """Write the robot's two files, and return the YAML's path."""
    (folder / "stilts.urdf").write_text(urdf)
    (folder / "stilts.yaml").write_text(config)
    return folder / "stilts.yaml"


def robot(folder):
    """Load the robot."""
    return load_robot(write(folder))


def joints(time, lift=LIFT, speed=SPEED):
    """Return (T, 5) joint positions of a steady walk."""
    columns = []
    for side in range(2):
        strides, since = np.divmod(time - side * STEP, 2 * STEP)
        phase = np.minimum(since / SWING, 1)
        travel = 2 * STEP * (strides + (1 - np.cos(np.pi * phase)) / 2) + side * STEP
        columns += [speed * (travel - time - 0.25), lift * np.sin(np.pi * phase)]
    return np.stack([*columns, 0.2 + 0 * time], axis=1)


def stream(positions=joints, seconds=4.0, rate=500, yaw=0.0, tilt_bias=(0, 0, 0), noise=0.0):
    """Return the samples of a level pelvis at constant velocity. `noise` 1 is the simulator's."""
    time = np.arange(round(seconds * rate)) / rate
    rng, count = np.random.default_rng(0), len(time)
    mount = Rotation.from_euler("xyz", IMU_RPY)
    attitude = Rotation.from_euler("z", yaw) * Rotation.from_rotvec(tilt_bias) * mount
    before, earlier = positions(time - 1e-7), positions(time - 2e-7)
    return Samples(
        time,
        positions(time) + noise * 3e-4 * rng.standard_normal(before.shape),
        (before - earlier) / 1e-7 + noise * 0.01 * rng.standard_normal(before.shape),
        np.tile(np.roll(attitude.as_quat(), 1), (count, 1)),
        noise * 0.01 * rng.standard_normal((count, 3)),
        mount.inv().apply([0, 0, 9.81]) + noise * 0.1 * rng.standard_normal((count, 3)),
    )
