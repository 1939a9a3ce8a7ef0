from dataclasses import replace
from functools import cache

import mujoco
import numpy as np
import pytest

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.robots.robot import load_robot
from halo_impact_detector.samples import Samples
from support.bags import assert_same, imu_messages, joint_messages, write_bag
from support.tables import arrays, read, write

G1 = load_robot("g1_29dof")


@cache
def imus():
    """What the pelvis's and the torso's IMU read, by MuJoCo, as the robot sways and twists."""
    model = mujoco.MjModel.from_xml_path(str(G1.model_path))
    data, time = mujoco.MjData(model), np.arange(150) / 500
    rng, rows = np.random.default_rng(0), {"imu_in_pelvis": [], "imu_in_torso": []}
    speed, phase = rng.uniform(-2, 2, model.nv), rng.uniform(0, 6, model.nv)
    data.qpos[7:], joints = rng.uniform(-0.5, 0.5, 29), []
    for at in time:
        data.qvel, data.qacc = speed * np.sin(5 * at + phase), 5 * speed * np.cos(5 * at + phase)
        mujoco.mj_inverse(model, data)
        mujoco.mj_rnePostConstraint(model, data)
        joints.append(np.r_[data.qpos[7:], data.qvel[6:]])
        for name, readings in rows.items():
            site, quat, velocity, force = data.site(name), np.zeros(4), np.zeros(6), np.zeros(6)
            mujoco.mju_mat2Quat(quat, site.xmat)
            mujoco.mj_objectVelocity(model, data, mujoco.mjtObj.mjOBJ_SITE, site.id, velocity, 1)
            mujoco.mj_objectAcceleration(model, data, mujoco.mjtObj.mjOBJ_SITE, site.id, force, 1)
            readings.append(np.r_[quat, velocity[:3], force[3:]])
        mujoco.mj_integratePos(model, data.qpos, speed * np.sin(5 * (at + 0.001) + phase), 0.002)
    q, dq = np.hsplit(np.array(joints), 2)
    return [Samples(time, q, dq, *np.hsplit(np.array(each), [4, 7])) for each in rows.values()]


def assert_pelvis(found):
    pelvis, torso = imus()
    assert_same(replace(found, accel=pelvis.accel), pelvis, 1e-9)
    # The slope that carries the acceleration looks back, so it is 4 ms late.
    assert abs(found.accel - pelvis.accel)[1:].max() < 0.2
    assert abs(torso.accel - pelvis.accel).max() > 2


def bag(path, *topics, joints=29):
    pelvis = imus()[0]
    recorded = replace(pelvis, q=pelvis.q[:, :joints], dq=pelvis.dq[:, :joints])
    return write_bag(path / "bag", sum(topics, joint_messages(recorded, G1.joint_names[:joints])))


@pytest.mark.parametrize(
    ("topic", "frame"),
    [("/imu", "imu_in_torso"), ("/imu", "g1/torso_link"), ("/secondary_imu", "")],
)
def test_the_torsos_imu_is_carried_to_the_pelvis(tmp_path, topic, frame):
    found, warnings = read(bag(tmp_path, imu_messages(imus()[1], topic, frame=frame)))
    assert_pelvis(found)
    assert "carried to imu_in_pelvis through waist" in warnings


def test_the_pelvis_link_wins_over_the_torso_link(tmp_path):
    pelvis, torso = imus()
    first = imu_messages(torso, "/imu", frame="torso_link")
    found, _ = read(bag(tmp_path, first, imu_messages(pelvis, "/body/imu/data", frame="pelvis")))
    assert_same(found, pelvis, 1e-12)


def test_a_table_names_the_frame_in_its_columns_or_in_the_mapping(tmp_path):
    named = arrays(imus()[1])
    assert_pelvis(read(write(tmp_path / "a.npz", named), columns={"imu_frame": "torso_link"})[0])
    for key in ("quat_wxyz", "gyro", "accel"):
        named[f"torso_imu_{key}"] = named.pop(key)
    assert_pelvis(read(write(tmp_path / "b.npz", named))[0])
    unmoved, _ = read(tmp_path / "b.npz", columns={"imu_frame": "imu_in_pelvis"})
    assert_same(unmoved, imus()[1])


def test_a_mapping_corrects_the_torsos_imu_before_it_is_carried(tmp_path):
    torso = imus()[1]
    stored = replace(torso, quat=np.roll(torso.quat, -1, axis=1), gyro=np.degrees(torso.gyro))
    mapping = {"quat": {"order": "xyzw"}, "gyro": {"unit": "deg/s"}}
    assert_pelvis(read(bag(tmp_path, imu_messages(stored, frame="torso_link")), columns=mapping)[0])


def test_no_accelerometer_stays_none_when_it_is_carried(tmp_path):
    path = write(tmp_path / "a.npz", arrays(imus()[1], accel=None))
    assert not read(path, columns={"imu_frame": "imu_in_torso"})[0].accel.any()


def test_the_torsos_imu_needs_the_waist(tmp_path):
    with pytest.raises(HaloError, match="needs waist_yaw_joint"):
        read(bag(tmp_path, imu_messages(imus()[1], frame="imu_in_torso"), joints=12))


def test_a_lidars_imu_is_named(tmp_path):
    assert "a lidar's" in read(bag(tmp_path, imu_messages(imus()[1], frame="livox_frame")))[1]
