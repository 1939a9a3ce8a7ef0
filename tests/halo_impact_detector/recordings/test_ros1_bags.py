from functools import cache

import numpy as np
import pytest
from rosbags.rosbag1 import Writer
from rosbags.typesys import Stores, get_typestore

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.bags.writer import typestore
from halo_impact_detector.robots.robot import load_robot
from support.bags import assert_same, imu_messages, joint_messages, random_samples
from support.tables import read

G1 = load_robot("g1")
SAMPLES = random_samples(G1, 100)


@cache
def messages():
    pairs = zip(joint_messages(SAMPLES, G1.joint_names), imu_messages(SAMPLES), strict=True)
    return [
        (topic, kind, at, typestore().cdr_to_ros1(data, kind))
        for pair in pairs
        for topic, kind, at, data in pair
    ]


def write(path, part=slice(None), compression=None):
    writer, connections = Writer(path), {}
    writer.chunk_threshold = 20_000
    if compression:
        writer.set_compression(Writer.CompressionFormat[compression])
    with writer:
        for topic, kind, at, data in messages()[part]:
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=noetic())
            writer.write(connections[topic], at, data)
    return path


@cache
def noetic():
    return get_typestore(Stores.ROS1_NOETIC)


@pytest.mark.parametrize("compression", [None, "BZ2", "LZ4"])
def test_every_compression_reads_alike(tmp_path, compression):
    assert_same(read(write(tmp_path / "walk.bag", compression=compression))[0], SAMPLES)


def test_a_split_bag_is_one_recording(tmp_path):
    write(tmp_path / "walk_9.bag", slice(100))
    write(tmp_path / "walk_10.bag", slice(100, None))
    assert_same(read(tmp_path)[0], SAMPLES)


def test_a_bag_that_was_never_closed_gives_what_is_there(tmp_path):
    path = write(tmp_path / "walk.bag.active")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    found, warnings = read(path)
    assert 40 < len(found.time) < 55 and "cut short" in warnings
    assert_same(found, SAMPLES[: len(found.time)])


def test_damage_anywhere_gives_samples_or_a_message(tmp_path):
    path, rng, samples = write(tmp_path / "walk.bag", slice(20)), np.random.default_rng(0), 0
    whole = path.read_bytes()
    for _ in range(30):
        data = bytearray(whole)
        for at in (rng.integers(13, 100), rng.integers(4100, len(data)), -rng.integers(1, 300)):
            data[at] = rng.integers(256) if rng.integers(2) else data[at]
        path.write_bytes(data)
        try:
            samples += len(read(path, G1)[0].time)
        except HaloError as error:
            assert str(path) in str(error)
    assert samples > 100
