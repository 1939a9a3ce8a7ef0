import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from halo_impact_detector.cli import main
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.mapping.orders import joint_orders
from halo_impact_detector.robots.robot import load_robot
from support.bags import (
    assert_same,
    imu_messages,
    joint_messages,
    lowstate_messages,
    random_samples,
    write_bag,
)
from support.tables import arrays, read, write

G1 = load_robot("g1")
NAMES, S = G1.joint_names, random_samples(G1, 20)
DEGREES = 180 / np.pi
UNITS = {
    "time": {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9},
    "q": {"rad": 1, "deg": DEGREES},
    "dq": {"rad/s": 1, "deg/s": DEGREES, "rpm": 30 / np.pi},
    "quat": {"1": 1},
    "gyro": {"rad/s": 1, "deg/s": DEGREES, "rpm": 30 / np.pi},
    "accel": {"m/s^2": 1, "g": 1 / 9.80665},
}
PARTS = {"time": [""], "q": NAMES, "dq": NAMES, "quat": "wxyz", "gyro": "xyz", "accel": "xyz"}
CELLS = [(key, part, k) for key, parts in PARTS.items() for k, part in enumerate(parts)]
SEEDED = settings(max_examples=15, derandomize=True, deadline=None, database=None)
FORMATS = st.sampled_from([".csv", ".npz", ".h5", ".parquet"])


def named_columns(samples):
    return {f"{key}_{p}": getattr(samples, key).reshape(20, -1)[:, k] for key, p, k in CELLS}


SOURCES = {
    "LowState": lambda path, s: write_bag(path, lowstate_messages(s, G1)),
    "JointState": lambda path, s: write_bag(path, joint_messages(s, NAMES) + imu_messages(s)),
    "named": lambda path, s: write(path.with_suffix(".csv"), named_columns(s)),
    "numbered": lambda path, s: write(path.with_suffix(".h5"), arrays(s)),
}


@SEEDED
@given(st.permutations(CELLS), st.data(), FORMATS)
def test_any_column_order_and_unit_by_name_gives_the_same_samples(
    tmp_path_factory, cells, data, suffix
):
    columns, plain = {}, named_columns(S)
    for key, part, _ in cells:
        unit = data.draw(st.sampled_from(list(UNITS[key])))
        columns[f"{key}_{part} [{unit}]"] = plain[f"{key}_{part}"] * UNITS[key][unit]
    assert_same(read(write(tmp_path_factory.mktemp("a") / f"log{suffix}", columns))[0], S, 1e-12)


@SEEDED
@given(st.permutations(list(PARTS)), st.data(), FORMATS)
def test_any_packing_order_and_unit_by_mapping_gives_the_same_samples(
    tmp_path_factory, keys, data, suffix
):
    joints = data.draw(st.permutations(range(23)))
    mapping, rows = {"joints": [NAMES[k] for k in joints]}, np.zeros((20, 0))
    for key in keys:
        order = (
            joints if PARTS[key] is NAMES else data.draw(st.permutations(range(len(PARTS[key]))))
        )
        unit = data.draw(st.sampled_from(list(UNITS[key])))
        scale, offset = data.draw(st.floats(0.05, 20)), data.draw(st.floats(-1, 1))
        values = (getattr(S, key).reshape(20, -1)[:, order] - offset) / scale * UNITS[key][unit]
        place = f"row[{rows.shape[1]}:{rows.shape[1] + len(order)}]"
        mapping[key] = {"from": place, "unit": unit, "scale": scale, "offset": offset}
        if key in ("quat", "gyro", "accel"):
            mapping[key]["order"] = "".join(PARTS[key][k] for k in order)
        rows = np.c_[rows, values]
    path = write(tmp_path_factory.mktemp("a") / f"log{suffix}", {"row": rows})
    assert_same(read(path, columns=mapping)[0], S, 1e-12)


def test_the_known_joint_orders():
    orders = joint_orders(G1)
    first = ["left_hip_pitch", "right_hip_pitch", "waist_yaw", "left_hip_roll", "right_hip_roll"]
    assert orders["isaaclab"][:6] == tuple(f"{n}_joint" for n in [*first, "left_shoulder_pitch"])
    assert orders["swapped_legs"] == NAMES[6:12] + NAMES[:6] + NAMES[12:]


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("order", ["isaaclab", "swapped_legs"])
def test_corrections_need_no_place_and_work_on_any_source(tmp_path, source, order):
    picks = [NAMES.index(name) for name in joint_orders(G1)[order]]
    pose = 0.6 * (np.array(NAMES) == "left_knee_joint")
    stored = replace(
        S,
        q=(S.q - pose)[:, picks],
        dq=S.dq[:, picks] / 20,
        quat=np.roll(S.quat, -1, axis=1),
        gyro=S.gyro * DEGREES,
        accel=S.accel * [1, -1, -1],
    )
    path = SOURCES[source](tmp_path / "log", stored)
    mapping = {"joints": order, "dq": {"scale": 20}, "quat": {"order": "xyzw"}}
    mapping |= {"gyro": {"unit": "deg/s"}, "accel": {"scale": [1, -1, -1]}}
    for offset in ({"left_knee": 0.6}, pose[picks].tolist()):
        assert_same(read(path, columns=mapping | {"q": {"offset": offset}})[0], S, 1e-6)


def test_the_mapping_overrides_a_name_and_is_not_applied_on_top_of_it(tmp_path):
    named = arrays(S, gyro=None, quat_wxyz=None, gyro_dps=S.gyro * DEGREES)
    path = write(tmp_path / "log.npz", named | {"quat_xyzw": np.roll(S.quat, -1, axis=1)})
    mapping = {"gyro": {"unit": "deg/s"}, "quat": {"order": "xyzw"}}
    assert_same(read(path, columns=mapping)[0], S, 1e-12)


def test_an_imu_that_is_mounted_turned_is_turned_back(tmp_path):
    # A quarter turn about z: the sensor's x is the robot's y.
    level = replace(S, quat=np.tile([1.0, 0, 0, 0], (20, 1)))
    turned = {key: getattr(S, key)[:, [1, 0, 2]] * [1, -1, 1] for key in ("gyro", "accel")}
    stored = replace(S, quat=np.tile([0.5**0.5, 0, 0, 0.5**0.5], (20, 1)), **turned)
    path = SOURCES["numbered"](tmp_path / "log", stored)
    assert_same(read(path, columns={"imu_rpy": [0, 0, np.pi / 2]})[0], level, 1e-12)


def test_a_bag_takes_a_time_scale_and_none_but_no_place(tmp_path):
    path = SOURCES["LowState"](tmp_path / "bag", S)
    found, _ = read(path, columns={"time": {"scale": 2}, "accel": "none", "quat": {"invert": True}})
    assert_same(
        found, replace(S, time=2 * S.time, accel=0 * S.accel, quat=S.quat * [1, -1, -1, -1])
    )
    with pytest.raises(HaloError, match="topics and no columns"):
        read(path, columns={"q": "joints[0:23]"})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("version: 2", "Upgrade HALO"),
        ("q: {from: joints[0:29]}", "Put a slice in quotes"),
        ("giro: {unit: deg/s}", "Unknown key 'giro'.*gyro"),
        ("gyro: {units: deg/s}", "'units'.*unit, scale"),
        ("gyro: {unit: deg}", "'deg'.*rad/s, deg/s"),
        ("gyro: {unit: deg/s}\ngyro: {scale: 4}", "`gyro` is there twice"),
        ("gyro: none", "cannot be none"),
        ("gyro: {scale: [1, 2]}", "needs a number, or one for each"),
        ("quat: {order: xyz}", "each of 'wxyz' once"),
        ("time: {rate: 0}", "above zero"),
        ("joints: isaac", "isaaclab"),
        ("joints: [left_knee]", "lacks left_hip_pitch_joint"),
        ("q: {offset: [1, 2]}", "2 numbers for 23 joints"),
        ("q: {offset: {left_nee: 1}}", "'left_nee'"),
        ("imu_frame: head_imu", "IMU frame 'head_imu'.*imu_in_torso"),
        ("imu_rpy: 180", "roll, pitch, yaw"),
        ("- q", "a line for each quantity"),
    ],
)
def test_a_mistake_in_the_mapping_is_named(tmp_path, text, cause):
    (tmp_path / "columns.yaml").write_text(text)
    with pytest.raises(HaloError, match=cause):
        read(SOURCES["named"](tmp_path / "log", S), columns=tmp_path / "columns.yaml")


def test_detect_takes_the_mapping(tmp_path, capsys):
    path, mapping = write(tmp_path / "log.npz", arrays(S, time=None)), tmp_path / "columns.yaml"
    mapping.write_text("time:\xa0{rate: 1e2}", encoding="utf-16")
    words = ["detect", str(path), "--out", str(tmp_path / "out.csv"), "--json"]
    assert main([*words, "--columns", str(mapping)]) == 0
    assert json.loads(capsys.readouterr().out)["duration"] == pytest.approx(0.19)
