import gc
import shutil
import sqlite3
import struct
import tempfile
import tracemalloc
from contextlib import closing

import numpy as np
import pytest
from mcap.writer import CompressionType, IndexType, Writer

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings import open_recording
from halo_impact_detector.recordings.bags.mcap_file import MAGIC
from halo_impact_detector.robots.robot import load_robot
from support.bags import assert_same, joined, lowstate_messages, random_samples, write_bag

G1 = load_robot("g1")
SAMPLES = random_samples(G1)
MESSAGES = lowstate_messages(SAMPLES, G1)


def snapshot(folder):
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.iterdir()}


def write_mcap(path, **options):
    with path.open("wb") as file:
        writer = Writer(file, chunk_size=50_000, **options)
        writer.start("ros2")
        schema = writer.register_schema(MESSAGES[0][1], "ros2msg", b"")
        channel = writer.register_channel("/lowstate", "cdr", schema)
        for _, _, at, data in MESSAGES:
            writer.add_message(channel, at, data, at)
        writer.finish()
    return path


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3"])
@pytest.mark.parametrize("compression", ["NONE", "FILE", "MESSAGE"])
def test_every_storage_reads_alike_and_stays_untouched(tmp_path, monkeypatch, storage, compression):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    bag = write_bag(tmp_path / "bag", MESSAGES, storage, compression).rename(tmp_path / "walk #1?")
    before = snapshot(bag)
    for path in (bag, *bag.iterdir()):
        assert_same(joined(open_recording(path)), SAMPLES)
    gc.collect()
    assert snapshot(bag) == before
    assert list(tmp_path.iterdir()) == [bag]


@pytest.mark.parametrize(
    "options",
    [
        {"compression": CompressionType.ZSTD},
        {"compression": CompressionType.LZ4},
        {"use_chunking": False},
        {"use_statistics": False},
        {"index_types": IndexType.NONE},
        {"repeat_channels": False, "repeat_schemas": False},
    ],
    ids=str,
)
def test_every_layout_of_mcap_reads_alike(tmp_path, options):
    assert_same(joined(open_recording(write_mcap(tmp_path / "a.mcap", **options))), SAMPLES)


def test_parts_are_read_in_numeric_order_and_a_missing_one_is_reported(tmp_path):
    bag = tmp_path / "bag"
    bag.mkdir()
    for part in range(12):
        folder = write_bag(tmp_path / f"bag_{part}", MESSAGES[25 * part : 25 * part + 25])
        shutil.move(folder / f"bag_{part}.mcap", bag)
    assert_same(joined(open_recording(bag)), SAMPLES)
    listing = "rosbag2_bagfile_information: {relative_file_paths: [bag_0.mcap, bag_12.mcap]}"
    (bag / "metadata.yaml").write_text(listing)
    assert open_recording(bag).warnings == ["metadata.yaml lists bag_12.mcap, which is missing."]


@pytest.mark.parametrize(
    ("storage", "compression"), [("MCAP", "NONE"), ("MCAP", "STORAGE"), ("SQLITE3", "NONE")]
)
def test_a_file_cut_short_gives_what_is_there_with_a_warning(tmp_path, storage, compression):
    bag = write_bag(tmp_path / "bag", MESSAGES, storage, compression)
    (bag / "metadata.yaml").unlink()
    (path,) = bag.iterdir()
    path.write_bytes(path.read_bytes()[: int(0.8 * path.stat().st_size)])
    recording = open_recording(bag)
    found = joined(recording)
    assert 170 < len(found.time) < 250
    assert_same(found, SAMPLES[: len(found.time)])
    assert ["cut short" in warning for warning in recording.warnings] == [True]


def test_messages_left_in_the_write_ahead_log_by_a_killed_recorder_are_read(tmp_path):
    source = write_bag(tmp_path / "source", MESSAGES[:100], "SQLITE3")
    with closing(sqlite3.connect(source / "source.db3")) as database:
        database.execute("PRAGMA journal_mode = WAL")
        rows = [message[2:] for message in MESSAGES[100:]]
        database.executemany("INSERT INTO messages VALUES (NULL, 1, ?, ?)", rows)
        database.commit()
        bag = shutil.copytree(source, tmp_path / "killed")
    before = snapshot(bag)
    assert_same(joined(open_recording(bag)), SAMPLES)
    assert snapshot(bag) == before


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3"])
def test_damage_anywhere_gives_samples_or_a_message(tmp_path, storage):
    bag = write_bag(tmp_path / "bag", MESSAGES[:20], storage)
    (bag / "metadata.yaml").unlink()
    (path,) = bag.iterdir()
    whole, rng, read = path.read_bytes(), np.random.default_rng(0), 0
    for _ in range(40):
        data = bytearray(whole)
        for at in (rng.integers(len(data)), rng.integers(1500), -rng.integers(1, 3000)):
            data[at] = rng.integers(256)
        path.write_bytes(data)
        try:
            assert np.isin(joined(open_recording(bag, G1)).q, SAMPLES.q).all()
            read += 1
        except HaloError as error:
            assert str(bag) in str(error)
    assert read > 10


def test_a_bag_without_robot_data_lists_what_it_has_and_what_is_needed(tmp_path):
    bag = write_bag(tmp_path / "bag", [("/chatter", "std_msgs/msg/String", 1, b"\0\1\0\0")])
    listing = r"(?s)/chatter \(std_msgs/msg/String, 1 .*LowState.*JointState.*Imu"
    with pytest.raises(HaloError, match=listing):
        open_recording(bag)
    with pytest.raises(HaloError, match="Name one in it: bag"):
        open_recording(tmp_path)


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("old.bag", b"#ROSBAG V1.2\n", "ROS 1 bag from before"),
        ("empty.mcap", b"", "empty.mcap is empty"),
        ("sheet.xlsx", b"PK\3\4", "workbook"),
        ("noise.bin", bytes(range(256)) * 9, "binary, and in no format"),
        ("log.pkl", b"\x80\4\x95", "a pickle"),
        ("log.h5", b"\x89HDF\r\n\x1a\n" + bytes(99), "HDF5 file that cannot be read"),
        ("log.parquet", b"PAR1" + bytes(99), "Parquet file that cannot be read"),
        ("log.npz", b"PK\3\4", "no whole NumPy file"),
        ("absent", None, "no such file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_files_are_refused_by_kind(tmp_path, name, data, cause):
    if data is not None:
        (tmp_path / name).write_bytes(data)
    with pytest.raises(HaloError, match=cause):
        open_recording(tmp_path / name)


def test_a_chunk_past_the_limit_is_refused_before_it_is_unpacked(tmp_path):
    chunk = struct.pack("<16xQ4xI4sQ", 2**32, 4, b"zstd", 0)
    (tmp_path / "a.mcap").write_bytes(MAGIC + struct.pack("<BQ", 6, len(chunk)) + chunk)
    with pytest.raises(HaloError, match="4,096 MiB, and the limit is 512 MiB"):
        open_recording(tmp_path / "a.mcap")


def test_a_compressed_file_with_no_room_to_unpack_is_refused(tmp_path, monkeypatch):
    bag = write_bag(tmp_path / "bag", MESSAGES, compression="FILE")
    full = shutil.disk_usage(tmp_path)._replace(free=1000)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: full)
    with pytest.raises(HaloError, match="Set TMPDIR"):
        open_recording(bag)


def test_memory_does_not_grow_with_length(tmp_path):
    messages, peaks = lowstate_messages(random_samples(G1, 12_000), G1), []
    for count in (3000, 12_000):
        recording = open_recording(write_bag(tmp_path / str(count), messages[:count]))
        tracemalloc.start()
        assert sum(len(chunk.time) for chunk in recording) == count
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]
