"""Made-up sample streams, and bags of them written by rosbags' own serialiser."""

from dataclasses import fields

import numpy as np
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer

from halo_impact_detector.recordings.bags.writer import typestore
from halo_impact_detector.recordings.unitree import wire
from halo_impact_detector.recordings.unitree.encoder import to_lowstate
from halo_impact_detector.samples import Samples

EPOCH = 1_800_000_000 * 10**9
VALUES = ("q", "dq", "quat", "gyro", "accel")


def random_samples(robot, count=300, rate=500, seed=0):
    """Random values that float32 holds exactly, so that LowState loses nothing."""
    rng, joints = np.random.default_rng(seed), len(robot.joint_names)
    quat = rng.normal([1, 0, 0, 0], 0.02, (count, 4))
    values = (
        rng.uniform(-1, 1, (count, joints)),
        rng.uniform(-1, 1, (count, joints)),
        quat / np.linalg.norm(quat, axis=1, keepdims=True),
        rng.normal(0, 0.2, (count, 3)),
        rng.normal([0, 0, 9.81], 0.2, (count, 3)),
    )
    return Samples(np.arange(count) / rate, *(v.astype("f4").astype(float) for v in values))


def joined(chunks):
    chunks = list(chunks)
    return Samples(*(np.concatenate([getattr(c, f.name) for c in chunks]) for f in fields(Samples)))


def assert_same(found, expected, tolerance=0.0):
    """Compare values, and times from the first sample."""
    assert len(found.time) == len(expected.time)
    np.testing.assert_allclose(
        found.time - found.time[0], expected.time - expected.time[0], atol=1e-6
    )
    for name in VALUES:
        np.testing.assert_allclose(
            getattr(found, name), getattr(expected, name), 0, tolerance, err_msg=name
        )


def lowstate_messages(samples, robot, edit=None, topic="/lowstate", first_tick=5000):
    """(topic, type, receipt, bytes) of each sample. `edit` changes the records before the CRC."""
    states = to_lowstate(samples, robot, first_tick)
    if edit:
        edit(states)
        states["crc"] = wire.crc(states)
    pairs = zip(_stamps(samples), wire.encode(states), strict=True)
    return [(topic, wire.ROS_TYPE, at, data) for at, data in pairs]


def joint_messages(samples, names, topic="/joint_states", velocity=True, stamp=lambda at: at):
    none = np.zeros(0)
    return [
        _message(
            topic, "JointState", at, stamp(at), "", list(names), q, dq if velocity else none, none
        )
        for at, q, dq in zip(_stamps(samples), samples.q.copy(), samples.dq.copy(), strict=True)
    ]


def imu_messages(samples, topic="/imu/data", stamp=lambda at: at, frame="imu", oriented=True):
    types, known = typestore().types, np.zeros(9)
    quaternion, vector = types["geometry_msgs/msg/Quaternion"], types["geometry_msgs/msg/Vector3"]
    spread = known if oriented else np.r_[-1.0, np.zeros(8)]
    messages = []
    for k, at in enumerate(_stamps(samples)):
        turn, gyro = quaternion(*np.roll(samples.quat[k], -1)), vector(*samples.gyro[k])
        values = (turn, spread, gyro, known, vector(*samples.accel[k]), known)
        messages.append(_message(topic, "Imu", at, stamp(at), frame, *values))
    return messages


def write_bag(path, messages, storage="MCAP", compression="NONE", sort=True):
    writer, connections = Writer(path, version=8, storage_plugin=StoragePlugin[storage]), {}
    writer.set_compression(CompressionMode[compression], CompressionFormat.ZSTD)
    with writer:
        for topic, kind, at, data in sorted(messages, key=lambda m: m[2]) if sort else messages:
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=typestore())
            writer.write(connections[topic], at, data)
    return path


def _stamps(samples):
    return [EPOCH + round(time * 1e9) for time in samples.time.tolist()]


def _message(topic, name, at, stamp, frame, *values):
    store, kind = typestore(), f"sensor_msgs/msg/{name}"
    time = store.types["builtin_interfaces/msg/Time"](*divmod(stamp, 10**9))
    header = store.types["std_msgs/msg/Header"](time, frame)
    return topic, kind, at, bytes(store.serialize_cdr(store.types[kind](header, *values), kind))
