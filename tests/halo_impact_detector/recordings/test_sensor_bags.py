from dataclasses import replace

import numpy as np
import pytest
from rosbags.highlevel import AnyReader

from halo_impact_detector.common import rotations
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings import BagWriter, open_recording
from halo_impact_detector.recordings.bags.sensor_messages import JointStateParser
from halo_impact_detector.recordings.bags.writer import typestore
from halo_impact_detector.robots.robot import load_robot
from support.bags import (
    EPOCH,
    VALUES,
    assert_same,
    imu_messages,
    joined,
    joint_messages,
    random_samples,
    write_bag,
)

G1 = load_robot("g1")
NAMES, SAMPLES = G1.joint_names, random_samples(G1)
JOINTS, IMU = joint_messages(SAMPLES, NAMES), imu_messages(SAMPLES)


def columns(samples, picks):
    return replace(samples, q=samples.q[:, picks], dq=samples.dq[:, picks])


@pytest.fixture
def read(tmp_path):
    def read(messages, sort=True, **options):
        recording = open_recording(write_bag(tmp_path / "bag", messages, sort=sort), **options)
        return joined(recording), " ".join(recording.warnings)

    return read


@pytest.mark.parametrize("name", ["g1", "g1_29dof", "hopper", "paddle_ball"])
@pytest.mark.parametrize("start", [0.0, 1_800_000_000.123])
def test_a_written_bag_reads_back_bit_for_bit(tmp_path, name, start):
    robot = load_robot(name)
    samples = random_samples(robot, 100)
    time = samples.time + start if start else samples.time.round(9)
    samples = replace(samples, time=time, q=samples.q / 3, quat=samples.quat * (1 + 1e-9))
    with BagWriter(tmp_path / "bag", robot) as bag:
        bag.write(samples[:7])
        bag.write(samples[7:])
    recording = open_recording(tmp_path / "bag")
    found = joined(recording)
    assert recording.robot == robot and recording.warnings == []
    for field in ("time", *(VALUES if robot.imu else VALUES[:2])):
        assert np.array_equal(getattr(found, field), getattr(samples, field)), field


def test_a_written_bag_is_whole_after_a_failure_and_is_never_overwritten(tmp_path):
    with pytest.raises(KeyboardInterrupt), BagWriter(tmp_path / "bag", G1) as bag:
        bag.write(SAMPLES[:10])
        raise KeyboardInterrupt
    with AnyReader([tmp_path / "bag"]) as reader:
        connection, _, data = list(reader.messages())[1]
        assert reader.message_count == 20
        assert reader.deserialize(data, connection.msgtype).orientation.w == SAMPLES.quat[0, 0]
    with pytest.raises(HaloError, match="never overwritten"):
        BagWriter(tmp_path / "bag", G1)


@pytest.mark.parametrize("little_endian", [True, False])
@pytest.mark.parametrize("length", range(8))
def test_joint_state_is_parsed_at_every_alignment(little_endian, length):
    kind, names = "sensor_msgs/msg/JointState", ("a" * length, "b" * (1 + length))
    message = typestore().deserialize_cdr(JOINTS[3][3], kind)
    message.header.frame_id, message.name = "f" * length, list(names)
    message.position, message.velocity = np.arange(2.0 * (length % 2)), np.array([3.0, 4.0])
    data = bytes(typestore().serialize_cdr(message, kind, little_endian=little_endian))
    parsed = JointStateParser()(data)
    assert (parsed.stamp, parsed.names) == (EPOCH + 6_000_000, names)
    assert [*parsed.position, *parsed.velocity] == [*message.position, 3, 4]


def test_a_block_may_mix_layouts_padding_and_malformed_messages(read):
    backwards = joint_messages(columns(SAMPLES, np.arange(23)[::-1]), NAMES[::-1])
    mixed = [(JOINTS if k % 3 else backwards)[k] for k in range(300)]
    for k, (*head, data) in enumerate(mixed):
        assert data[17:20] == bytes(3)  # The padding after the empty frame.
        mixed[k] = (*head, data[:17] + bytes([k % 256] * 3) + data[20:])
    mixed[7], mixed[8] = (*mixed[7][:3], mixed[7][3][:-99]), (*mixed[8][:3], b"")
    found, warnings = read(mixed + IMU)
    assert_same(found, SAMPLES[np.r_[:7, 9:300]])
    assert "2 malformed" in warnings


def test_joints_match_by_name_in_any_order_and_style_beside_others(read):
    order = [*np.random.default_rng(0).permutation(23), 0]
    names = [f"g1/{NAMES[i].removesuffix('_joint').upper()}" for i in order[:-1]] + ["thumb"]
    hands = joint_messages(columns(SAMPLES, [1]), ["index"], stamp=lambda at: at + 500)
    found, warnings = read(joint_messages(columns(SAMPLES, order), names) + hands + IMU)
    assert_same(found, SAMPLES)
    assert not warnings


def test_the_bodys_topics_are_told_from_hands_commands_and_cameras(read):
    other = random_samples(G1, 400, seed=1)
    found, warnings = read(
        joint_messages(SAMPLES, NAMES, "/g1/joint_states")
        + joint_messages(other, NAMES, "/g1/joint_commands")
        + joint_messages(columns(other, [0]), ["thumb"], "/g1/hand/joint_states")
        + imu_messages(SAMPLES, "/g1/imu/data")
        + imu_messages(other, "/g1/imu/data_raw", oriented=False)
        + imu_messages(other, "/g1/camera/imu")
        + imu_messages(other, "/livox/imu")
    )
    assert_same(found, SAMPLES)
    assert "--imu-topic" in warnings and "--joint-topic" in warnings


def test_named_topics_win(read):
    other = random_samples(G1, seed=1)
    extra = joint_messages(other, NAMES, "/target") + imu_messages(other, "/spare/imu")
    found, _ = read(JOINTS + IMU + extra, joint_topic="/target", imu_topic="/spare/imu")
    assert_same(found, other)


def test_arms_from_a_slower_publisher_hold_their_last_value(read):
    legs, arms = np.arange(13), np.arange(13, 23)
    slow = joint_messages(columns(SAMPLES[::10], arms), NAMES[13:])
    found, _ = read(slow + joint_messages(columns(SAMPLES, legs), NAMES[:13]) + IMU)
    assert np.array_equal(found.q[:, legs], SAMPLES.q[:, legs])
    assert np.array_equal(found.q[:, arms], SAMPLES.q[::10, arms].repeat(10, axis=0))


def test_unrecorded_arms_leave_the_state_but_a_leg_joint_is_required(tmp_path):
    legs = joint_messages(columns(SAMPLES, np.arange(12)), NAMES[:12])
    recording = open_recording(write_bag(tmp_path / "legs", legs + IMU))
    assert recording.robot.joint_names == NAMES[:12]
    assert "leaves out 11 unrecorded" in recording.warnings[0]
    lame = joint_messages(columns(SAMPLES, np.arange(1, 23)), NAMES[1:])
    with pytest.raises(HaloError, match="missing: left_hip_pitch_joint"):
        open_recording(write_bag(tmp_path / "lame", lame + IMU), "g1")


def test_a_slower_imu_is_interpolated_across_changes_of_sign(read):
    def turning(time):
        quat = rotations.from_rotation_vector(time[:, None] * [0, 0, 1.0])
        return replace(SAMPLES[: len(time)], time=time, quat=quat, gyro=time[:, None] * [1, 2, 3])

    slow = turning(np.arange(125) * 0.005 - 0.0013)
    slow.quat[::2] *= -1
    found, _ = read(JOINTS + imu_messages(slow))
    truth = turning(SAMPLES.time)
    np.testing.assert_allclose(found.gyro, truth.gyro, atol=2e-6)
    np.testing.assert_allclose(found.quat * np.sign(found.quat[:, :1]), truth.quat, atol=1e-6)


def test_no_sample_is_made_up_while_the_imu_is_silent(read):
    found, warnings = read(JOINTS + IMU[:100] + IMU[200:])
    assert_same(found, SAMPLES[np.r_[:100, 200:300]])
    assert "100 joint sample(s) that have no IMU" in warnings


def test_messages_out_of_order_or_one_topic_after_the_other_are_sorted(read):
    order = np.argsort(np.arange(300) + np.random.default_rng(0).uniform(0, 30, 300))
    found, warnings = read([IMU[k] for k in order] + [JOINTS[k] for k in order], sort=False)
    assert_same(found, SAMPLES)
    assert not warnings


@pytest.mark.parametrize(
    ("joint_stamp", "imu_stamp", "warning"),
    [
        (lambda at: 0, lambda at: 0, "stand still"),
        (lambda at: at - EPOCH, lambda at: 0, "stand still"),
        (lambda at: at, lambda at: at - EPOCH + 10**10, "different clocks"),
    ],
)
def test_zero_stamps_and_foreign_clocks_fall_back_on_receipt(read, joint_stamp, imu_stamp, warning):
    joints = joint_messages(SAMPLES, NAMES, stamp=joint_stamp)
    found, warnings = read(joints + imu_messages(SAMPLES, stamp=imu_stamp))
    assert_same(found, SAMPLES)
    assert warning in warnings


def test_one_stray_stamp_costs_one_sample(read):
    joints = joint_messages(SAMPLES, NAMES, stamp=lambda at: 0 if at == EPOCH + 10**8 else at)
    found, warnings = read(joints + IMU)
    assert_same(found, SAMPLES[np.arange(300) != 50])
    assert "1 sample(s) whose time is far" in warnings


def test_a_simulator_reset_becomes_a_gap(read):
    def stamp(at):
        return (at - EPOCH) % 400_000_000

    joints = joint_messages(SAMPLES, NAMES, stamp=stamp)
    found, warnings = read(joints + imu_messages(SAMPLES, stamp=stamp))
    assert np.array_equal(found.gyro, SAMPLES.gyro)
    assert np.flatnonzero(abs(np.diff(found.time) - 0.002) > 1e-6).tolist() == [199]
    assert found.time[200] - found.time[199] >= 0.5 and "jumps back" in warnings


@pytest.mark.parametrize("zeros", [False, True])
def test_missing_velocities_are_the_slope_of_the_positions(read, zeros):
    samples, speeds = random_samples(G1, 1100), np.linspace(-1, 1, 23)
    samples = replace(samples, q=samples.time[:, None] * speeds, dq=0 * samples.dq)
    found, warnings = read(joint_messages(samples, NAMES, velocity=zeros) + imu_messages(samples))
    np.testing.assert_allclose(found.dq[1:], np.tile(speeds, (1099, 1)), atol=2e-4)
    assert "derived from the positions" in warnings


@pytest.mark.parametrize(
    ("messages", "cause"),
    [
        (JOINTS, "joint states but no IMU"),
        (JOINTS + imu_messages(SAMPLES[:9], oriented=False), "no orientation"),
        (joint_messages(columns(SAMPLES[:9], [0]), ["knee"]) + IMU, "knee.*--robot FILE.yaml"),
    ],
    ids=["no IMU", "no orientation", "unknown robot"],
)
def test_what_is_lacking_is_named(read, messages, cause):
    with pytest.raises(HaloError, match=cause):
        read(messages)
