"""Each mistake is made in a simulated walk, named, and mended by the mapping in the message."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from halo_impact_detector.common import rotations
from halo_impact_detector.recordings import open_recording
from halo_impact_detector.recordings.checks.checker import Checker
from halo_impact_detector.recordings.checks.sensors import gravity_size
from halo_impact_detector.recordings.mapping.orders import joint_orders
from halo_impact_detector.robots.frames import Frames
from halo_impact_detector.robots.robot import load_robot
from halo_impact_detector.samples import Samples
from support import stilts
from support.bags import assert_same, joined, lowstate_messages, write_bag
from support.streams import G1, walk

DEGREES = 180 / np.pi
BENT = np.array(
    [-0.312, 0, 0, 0.669, -0.363, 0] * 2 + [0, 0.2, 0.2, 0, 0.6, 0, 0.2, -0.2, 0, 0.6, 0]
)


def short(seconds=4):
    return walk()[: 500 * seconds : 5]


def scaled(s, **factors):
    return replace(s, **{name: getattr(s, name) * factor for name, factor in factors.items()})


def ordered(s, names):
    index = [G1.joint_names.index(name) for name in names]
    return replace(s, q=s.q[:, index], dq=s.dq[:, index])


def mounted(s, axis, angle):
    turn = Rotation.from_euler(axis, angle)
    quat = rotations.multiply(s.quat, np.roll(turn.as_quat(), 1))
    return replace(s, quat=quat, gyro=turn.inv().apply(s.gyro), accel=turn.inv().apply(s.accel))


def reversed_joint(s, joint):
    signs = np.where(np.arange(23) == joint, -1, 1)
    return scaled(s, q=signs, dq=signs)


def verdicts(samples, robot=G1):
    return Checker(robot).update(samples)


def finding(samples, given=None):
    checker = Checker(G1)
    checker.update(samples)
    (found,) = checker.findings(given)
    return found


MISTAKES = {
    "x, y, z, w": lambda s: replace(s, quat=np.roll(s.quat, -1, axis=1)),
    "world into": lambda s: replace(s, quat=rotations.inverse(s.quat)),
    "gyro is in degrees": lambda s: scaled(s, gyro=DEGREES),
    "gyro's axes": lambda s: replace(s, gyro=s.gyro[:, [1, 0, 2]] * [1, -1, 1]),
    "scaled by 0.05": lambda s: scaled(s, gyro=0.25, dq=0.05),
    "joints are in degrees": lambda s: scaled(s, q=DEGREES, dq=DEGREES),
    "clock runs at 0.5": lambda s: scaled(s, time=0.5),
    "accelerometer is in g": lambda s: scaled(s, accel=1 / 9.80665),
    "reads down": lambda s: scaled(s, accel=-1),
    "Isaac Lab": lambda s: ordered(s, joint_orders(G1)["isaaclab"]),
    "default pose": lambda s: replace(s, q=s.q - BENT),
    "left_knee_joint is reversed": lambda s: reversed_joint(s, 3),
    "mounted turned": lambda s: mounted(s, "z", np.pi / 2),
    "upside down": lambda s: mounted(s, "x", np.pi),
}


@pytest.mark.parametrize("words", MISTAKES)
def test_a_mistake_is_named_and_the_printed_lines_mend_it(tmp_path, words):
    wrong = MISTAKES[words](short())
    path = write_bag(tmp_path / "bag", lowstate_messages(wrong, G1))
    recording = open_recording(path)
    joined(recording)
    text = recording.warnings[0]
    assert words in text
    mended = open_recording(path, columns=yaml.safe_load(text.split("\n", 1)[1]))
    assert_same(joined(mended), short(), 1e-3)
    assert mended.warnings == []


def test_swapped_legs_put_the_weight_on_the_wrong_side():
    found = finding(ordered(short(8), joint_orders(G1)["swapped_legs"]))
    assert (found.check, found.mapping) == ("legs", {"joints": "swapped_legs"})


def test_a_gait_that_swings_the_trunk_against_the_pelvis_shows_which_leg_is_which():
    s, robot = walk("g1_29dof"), load_robot("g1_29dof")
    assert Checker(robot).update(s) == []
    index, checker = np.r_[6:12, 0:6, 12:29], Checker(robot)
    assert checker.update(replace(s, q=s.q[:, index], dq=s.dq[:, index]))
    assert checker.findings()[0].mapping == {"joints": "swapped_legs"}


def test_values_held_at_20_hz_have_no_mapping():
    found = finding(replace(short()[np.arange(400) // 5 * 5], time=short().time))
    assert (found.check, found.mapping) == ("rate", {}) and "about 20 times" in found.text


def test_a_lidars_imu_is_named_and_not_mended_part_by_part():
    level = np.tile([1.0, 0, 0, 0], (400, 1))
    found = finding(replace(scaled(short(), accel=-0.1), quat=level))
    assert (found.check, found.mapping) == ("frozen", {}) and "--imu-topic" in found.text


def test_a_wrong_entry_of_the_users_own_mapping_is_named():
    text = finding(scaled(short(), gyro=4), {"gyro": {"scale": 4}}).text
    assert "mapping's `gyro` is wrong" in text and text.endswith("gyro: {scale: 0.25}")


def hanging(s):
    """The legs walk, and the pelvis is held still."""
    noise = np.random.default_rng(0).normal(0, 0.01, (len(s.time), 10))
    quat, gyro, accel = np.split(noise * ([0.01] * 4 + [1] * 6), [4, 7], axis=1)
    return replace(s, quat=quat + np.eye(4)[0], gyro=gyro, accel=accel + 9.81 * np.eye(3)[2])


def slipped(s, joint):
    return replace(s, q=s.q + 0.2 * np.outer(s.time > s.time[0] + 1, np.arange(23) == joint))


SOUND = {
    "as it is": lambda s: s,
    "50 Hz": lambda s: s[3::10],
    "no accelerometer": lambda s: scaled(s[::10], accel=0),
    "the quaternion's other sign": lambda s: scaled(s, quat=np.sign(np.sin(9 * s.time))[:, None]),
    "a gyro with a bias": lambda s: replace(s, gyro=s.gyro + 0.015),
    "late velocities": lambda s: replace(s[8:], dq=s.dq[:-8], gyro=s.gyro[:-8]),
    "gaps": lambda s: s[s.time % 1.3 < 1.1],
    "a slipped ankle": lambda s: slipped(s, 5),
    "a slipped hip": lambda s: slipped(s, 0),
    "hanging": hanging,
    "NaN": lambda s: replace(s, q=np.where(s.time[:, None] % 1 < 0.1, np.nan, s.q)),
}


@pytest.mark.parametrize("case", SOUND)
def test_sound_data_passes(case):
    assert verdicts(SOUND[case](walk())) == []


def test_a_robot_that_thrashes_may_read_far_more_than_gravity():
    shaken = replace(walk()[:260:10], accel=np.full((26, 3), 25.0))
    assert gravity_size(shaken) > 1 > gravity_size(replace(shaken, gyro=shaken.gyro + 5))


def test_a_contradiction_ends_when_the_data_is_sound_again():
    s = walk()[::5]
    changes = verdicts(scaled(s, gyro=np.where(s.time < s.time[0] + 2, DEGREES, 1)[:, None]))
    (began, reason), (ended, nothing) = changes
    assert 1 < began - s.time[0] < 1.2 and "gyro" in reason
    assert 3.5 < ended - s.time[0] < 4.7 and nothing == ""


@settings(max_examples=10, deadline=None, derandomize=True, database=None)
@given(st.lists(st.integers(0, 400), max_size=60))
def test_any_chunking_gives_the_same_verdicts(cuts):
    wrong, checker = MISTAKES["scaled by 0.05"](short()), Checker(G1)
    ends = [0, *sorted(cuts), 400]
    changes = [c for a, b in pairwise(ends) for c in checker.update(wrong[a:b])]
    assert changes and changes == verdicts(wrong)


@pytest.mark.parametrize("value", [0.0, np.nan, np.inf, 1e300])
@pytest.mark.parametrize("name", ["time", "q", "dq", "quat", "gyro", "accel"])
@pytest.mark.filterwarnings("error")
def test_no_value_makes_the_checks_raise(name, value):
    checker, s = Checker(G1), scaled(short(2), dq=0.05)
    checker.update(Samples(**vars(s) | {name: np.full_like(getattr(s, name), value)}))
    assert all(each.text.startswith("The data contradicts") for each in checker.findings())


def test_the_soles_are_where_the_model_puts_them(tmp_path):
    robot = stilts.robot(tmp_path)
    poses = Frames(robot.biped.imu, robot.biped.soles, robot.joint_names).poses(
        np.array([[0.2, 0.05, -0.1, 0, 1]])
    )
    places = Rotation.from_euler("xyz", stilts.IMU_RPY).apply(poses[:, 0, :3, 3])
    np.testing.assert_allclose(places, [[0.15, 0.08, -0.85], [-0.15, -0.12, -0.9]], atol=1e-12)
