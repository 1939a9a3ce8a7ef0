"""Joint limits, motor slots, a second IMU and the entries that others read."""

import numpy as np
import pytest

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.robots.robot import load_robot
from support import stilts


def with_lines(folder, lines):
    return load_robot(stilts.write(folder, config=stilts.YAML + lines))


def test_limits_come_from_the_model(tmp_path):
    urdf = stilts.URDF.replace('"0 0 2"/>', '"0 0 2"/><limit lower="-0.1" upper="0.3"/>')
    urdf = urdf.replace('"1 0 0"/>', '"1 0 0"/><limit lower="0" upper="0" effort="9"/>')
    free, lift = [-np.inf, np.inf], [-0.1, 0.3]
    limits = load_robot(stilts.write(tmp_path, urdf)).joint_limits
    assert limits.tolist() == [free, lift, free, lift, free]
    assert load_robot("g1").joint_limits[3].tolist() == [-0.087267, 2.8798]


def test_the_g1s_motor_slots():
    assert list(load_robot("g1_29dof").motor_slots.values()) == list(range(29))
    assert list(load_robot("g1").motor_slots.values()) == np.r_[0:13, 15:20, 22:27].tolist()


@pytest.mark.parametrize("slots", ["[neck, null, left_lift]", "{left_lift: 2, neck: 0}"])
def test_motor_slots_are_a_list_or_a_mapping(tmp_path, slots):
    robot = with_lines(tmp_path, f"motor_slots: {slots}\nmode_machine: 6\nsimulation: {{a: 1}}")
    assert robot.motor_slots == {"neck": 0, "left_lift": 2}
    assert (robot.mode_machines, robot.simulation) == ((6,), {"a": 1})
    assert robot.path == tmp_path / "stilts.yaml"


@pytest.mark.parametrize(
    "line",
    [
        "motor_slots: [neck, neck]",
        "motor_slots: {neck: 1, left_lift: 1}",
        "motor_slots: {neck: 35}",
        "motor_slots: [nose]",
        "motor_slots: neck",
        "mode_machine: [six]",
        "simulation: fast",
    ],
)
def test_a_bad_entry_is_named(tmp_path, line):
    with pytest.raises(HaloError, match=line.split(":")[0]):
        with_lines(tmp_path, line)


def test_the_torsos_imu_needs_the_waist():
    robot = load_robot("g1_29dof").with_imu("imu_in_torso")
    assert len(robot.required_joints) == 15
    assert robot.biped.imu.rest_pose()[:3, 3] == pytest.approx([-0.0435535, -0.00224, 0.98492])
    with pytest.raises(HaloError, match="waist_yaw_joint"):
        load_robot("g1").restricted_to(robot.joint_names[:12]).with_imu("imu_in_torso")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_pasted_from_a_web_page_loads_in_any_encoding(tmp_path, encoding):
    path = stilts.write(tmp_path)
    text = stilts.YAML + 'format: "1"\nname:\xa0pegs\t# Größe\n'
    path.write_text(text, encoding=encoding)
    assert load_robot(path).name == "pegs"
