from dataclasses import replace

import h5py
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import yaml

from halo_impact_detector.common import rotations
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings import open_recording
from halo_impact_detector.recordings.unitree.encoder import to_lowstate
from halo_impact_detector.robots.robot import load_robot
from support.bags import assert_same, random_samples
from support.tables import arrays, read, spread, write

G1, G1_29 = load_robot("g1"), load_robot("g1_29dof")
S, S29 = random_samples(G1, 40), random_samples(G1_29, 40)
SLOTS = [G1_29.joint_names.index(name) for name in G1.joint_names]
SUFFIXES = [".csv", ".npz", ".h5", ".parquet"]
OTHER = random_samples(G1, 40, seed=1)


def keyed(*names, samples=S):
    return dict(zip(names, vars(samples).values(), strict=True))


def in_slots(values, width):
    slots = np.zeros((len(values), width))
    slots[:, SLOTS] = values
    return slots


KEYS = {
    "legged_gym": keyed("t", "dof_pos", "dof_vel", "base_quat", "base_ang_vel", "base_lin_acc"),
    "Isaac Lab": keyed("time", "joint_pos", "joint_vel", "root_quat_w", "root_ang_vel_b", "acc"),
    "long": keyed(
        "timestamps",
        "joint_positions",
        "joint_velocities",
        "imu_quaternion",
        "gyroscope",
        "imu_acc",
    ),
    "groups": keyed(
        "log/t", "joints/position", "joints/velocity", "imu/quat", "imu/gyro", "imu/acc"
    ),
    "w last by name": arrays(S, quat_wxyz=None, quat_xyzw=np.roll(S.quat, -1, axis=1)),
    "units by name": arrays(S, gyro=None, gyro_dps=np.degrees(S.gyro)),
    "beside commands": arrays(S, q=None, joint_pos=S.q, target_joint_pos=OTHER.q, foot_pos=OTHER.q),
    "beside a torso IMU": arrays(S, gyro=None, torso_imu_gyro=OTHER.gyro, imu_gyro=S.gyro),
    "one environment": {key: values[:, None] for key, values in arrays(S).items()},
    "29 slots": arrays(S, q=in_slots(S.q, 29), dq=in_slots(S.dq, 29)),
    "35 slots": arrays(S, q=in_slots(S.q, 35), dq=in_slots(S.dq, 35)),
    "MuJoCo": {
        "time": S.time,
        "qpos": np.c_[OTHER.gyro, S.quat, S.q],
        "qvel": np.c_[OTHER.gyro, S.gyro, S.dq],
        "accel": S.accel,
    },
}


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_numbered_joints_are_in_the_robots_order_and_it_says_so(tmp_path, suffix):
    samples = random_samples(G1_29, 1100)
    found, warnings = read(write(tmp_path / f"log{suffix}", arrays(samples)))
    assert_same(found, samples)
    assert "29 joints have no names, so they are read in the order of g1_29dof" in warnings


@pytest.mark.parametrize("form", KEYS)
def test_common_key_names_need_no_flags(tmp_path, form):
    assert_same(read(write(tmp_path / "log.npz", KEYS[form]))[0], S, 1e-12)


@pytest.mark.parametrize("form", ["{}{}", "{}[{}]", "{}.{}", "/robot/{}/{}", "{} {}"])
def test_any_way_of_numbering_reads_alike(tmp_path, form):
    assert_same(read(write(tmp_path / "log.csv", spread(arrays(S), form)))[0], S)


def test_terse_names_are_read_but_yield_to_plain_ones(tmp_path):
    named = {"tick": S.time * 1000, "q_meas": S.q, "jvel": S.dq, "imuQuat": S.quat}
    for letter, values in (("w", S.gyro), ("a", OTHER.accel), ("acc_", S.accel)):
        named |= {letter + axis: column for axis, column in zip("xyz", values.T, strict=True)}
    assert_same(read(write(tmp_path / "log.csv", named))[0], S)


def test_numbers_may_start_at_one_but_may_not_skip(tmp_path):
    columns = spread(arrays(S, q=None)) | {f"q_{k + 1}": S.q[:, k] for k in range(23)}
    assert_same(read(write(tmp_path / "log.csv", columns))[0], S)
    columns["q_24"] = columns.pop("q_7")
    with pytest.raises(HaloError, match="lack number 7"):
        read(write(tmp_path / "log.csv", columns))


def test_twelve_numbered_joints_are_the_legs_and_another_count_is_refused(tmp_path):
    path = write(tmp_path / "legs.npz", arrays(S, q=S.q[:, :12], dq=S.dq[:, :12]))
    assert open_recording(path).robot.joint_names == G1.joint_names[:12]
    with pytest.raises(HaloError, match=r"19 joints without names.*g1 has 23"):
        read(write(path, arrays(S, q=S.q[:, :19], dq=S.dq[:, :19])))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_no_accelerometer_reads_as_zeros(tmp_path, suffix):
    found, warnings = read(write(tmp_path / f"log{suffix}", arrays(S, accel=None)))
    assert_same(found, replace(S, accel=0 * S.accel))
    assert "no accelerometer" in warnings


@pytest.mark.parametrize("with_yaw", [True, False])
def test_projected_gravity_gives_the_orientation(tmp_path, with_yaw):
    samples, spin = random_samples(G1, 1500), np.array([0.2, -0.1, 1.5])
    start = rotations.from_rotation_vector(np.array([0.2, 0, 0]))
    quat = rotations.multiply(start, rotations.from_rotation_vector(samples.time[:, None] * spin))
    gravity, yaw = -rotations.up_in_body(quat), rotations.yaw(quat) if with_yaw else None
    gyro = np.tile(spin, (1500, 1))
    named = arrays(samples, quat_wxyz=None, projected_gravity=gravity, yaw=yaw, gyro=gyro / 4)
    found, _ = read(write(tmp_path / "log.npz", named), columns={"gyro": {"scale": 4}})
    np.testing.assert_allclose(abs((found.quat * quat).sum(axis=1)), 1, atol=1e-12)


@pytest.mark.parametrize(
    ("form", "clock"),
    [("/lowstate/{}[{}]{}", "__time"), ("{}.{}{}", "log_time"), ("{}.{}{}", None)],
)
def test_exports_of_lowstate_read_as_its_bags_do(tmp_path, form, clock):
    states, joint = to_lowstate(S, G1, 5000), form[0] if form[0] == "/" else "."
    top = "/lowstate/" if joint == "/" else ""
    columns = {top + name: states[name] for name in ("tick", "mode_machine", "mode_pr")}
    columns |= {clock: 1.8e9 + S.time // 0.01 * 0.01 + S.time / 100} if clock else {}
    for name in ("q", "dq", "tau_est"):
        for k, values in enumerate(states["motor_state"][name].T):
            columns[form.format("motor_state", k, joint + name)] = values
    for name in ("quaternion", "gyroscope", "accelerometer", "rpy"):
        for k, values in enumerate(states["imu_state"][name].T):
            columns[form.format(f"imu_state{joint}{name}", k, "")] = values
    found, warnings = read(write(tmp_path / "log.csv", columns))
    assert_same(found, S)
    assert "no names" not in warnings and "tick" not in warnings
    columns[top + "mode_pr"][:] = 1
    with pytest.raises(HaloError, match="AB mode"):
        read(write(tmp_path / "log.csv", columns))


def test_hdf5_groups_keep_their_own_clocks_and_attributes_name_the_joints(tmp_path):
    joints = {"time": S.time[::2], "q": S.q[::2, ::-1], "dq": S.dq[::2, ::-1]}
    imu = np.zeros(40, [("time", float), ("quat", float, 4), ("gyro", float, 3), ("acc", float, 3)])
    imu["time"], imu["quat"], imu["gyro"], imu["acc"] = S.time, S.quat, S.gyro, S.accel
    path = write(tmp_path / "log.h5", {f"joints/{k}": v for k, v in joints.items()} | {"imu": imu})
    with h5py.File(path, "a") as file:
        file["joints"].attrs["joint_names"] = G1.joint_names[::-1]
        file["camera"], file["note"] = np.zeros((2, 64, 64), "u1"), "a walk"
    assert_same(read(path)[0], S[::2])


def test_parquet_holds_timestamps_structs_and_named_lists(tmp_path):
    table = {
        "timestamp": pa.array(np.rint(S.time * 1e6).astype(int), pa.timestamp("us")),
        "name": [list(G1.joint_names[::-1])] * 40,
        "position": S.q[:, ::-1].tolist(),
        "velocity": pa.array(S.dq[:, ::-1].tolist(), pa.list_(pa.float32(), 23)),
        "imu": [
            {"orientation": dict(zip("wxyz", s.quat, strict=True)), "gyro": s.gyro, "acc": s.accel}
            for s in map(S.__getitem__, range(40))
        ],
        "note": ["a walk"] * 40,
    }
    pq.write_table(pa.table(table), tmp_path / "log.parquet")
    assert_same(read(tmp_path / "log.parquet")[0], S)


def test_a_rate_stands_in_for_a_clock(tmp_path):
    assert_same(read(write(tmp_path / "a.npz", arrays(S, time=None, dt=0.002)))[0], S)
    path = write(tmp_path / "b.npz", arrays(S, time=None))
    with pytest.raises(HaloError, match=r"time: \{rate: 50\}"):
        read(path)
    assert_same(read(path, columns={"time": {"rate": 500}})[0], S)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_refusal_lists_the_contents_and_its_mapping_reads_packed_rows(tmp_path, suffix):
    packed = {"joints": np.c_[S29.q, S29.dq, S29.q], "imu": np.c_[S29.quat, S29.gyro, S29.accel]}
    path = write(tmp_path / f"log{suffix}", {"clock": S29.time} | packed)
    kind = {".csv": "CSV", ".npz": "NumPy", ".h5": "HDF5", ".parquet": "Parquet"}[suffix]
    with pytest.raises(HaloError, match=rf"(?s)This is an? {kind}.*joints_?\[0:87\]") as error:
        open_recording(path)
    mapping = yaml.safe_load(str(error.value).partition("FILE.yaml:\n")[2])
    assert_same(read(path, columns=mapping)[0], S29)


@pytest.mark.parametrize("suffix", [".csv", ".npy"])
def test_columns_without_names_go_by_position(tmp_path, suffix):
    path, rows = tmp_path / f"log{suffix}", np.column_stack(list(vars(S).values()))
    np.save(path, rows) if suffix == ".npy" else np.savetxt(path, rows, delimiter=",")
    places = ["0", "1:24", "24:47", "47:51", ":, 51:54", "-3:"]
    mapping = {key: f"column[{at}]" for key, at in zip(vars(S), places, strict=True)}
    assert_same(read(path, columns=mapping)[0], S)


def test_foreign_names_are_listed_with_the_joints_that_they_hold(tmp_path):
    columns = {f"Gelenk {name[::-1]}": S.q[:, k] for k, name in enumerate(G1.joint_names)}
    path = write(tmp_path / "log.csv", arrays(S, q=None, dq=None) | columns | {"hand": S.time})
    mapping = {"q": ["hand", *columns], "joints": ["thumb", *G1.joint_names]}
    assert np.array_equal(read(path, columns=mapping)[0].q, S.q)


@pytest.mark.parametrize(
    ("mapping", "cause"),
    [
        ({"gyro": "giro"}, "no 'giro'"),
        ({"q": "q[0:29]"}, "has 23 values, numbered from 0 to 22"),
        ({"gyro": "quat_wxyz"}, "`gyro` has 3 value.* gives 4"),
        ({"dq": "dq[0:12]"}, "23 positions .* 12 velocities"),
        ({"joints": list(G1.joint_names[:12])}, "names 12 joints, and `q` has 23"),
    ],
)
def test_a_mapping_that_does_not_fit_the_file_says_why(tmp_path, mapping, cause):
    with pytest.raises(HaloError, match=cause):
        read(write(tmp_path / "log.npz", arrays(S)), columns=mapping)


@pytest.mark.parametrize("suffix", SUFFIXES[1:])
def test_damage_anywhere_gives_samples_or_a_message(tmp_path, suffix):
    path = write(tmp_path / f"log{suffix}", arrays(S[:5]))
    whole, rng, refused = path.read_bytes(), np.random.default_rng(0), 0
    for _ in range(20):
        data = bytearray(whole[: len(whole) - rng.integers(2) * rng.integers(900)])
        data[rng.integers(len(data))] ^= 0xFF
        path.write_bytes(data)
        try:
            assert read(path)[0].q.shape[1] == 23
        except HaloError as error:
            refused += str(path) in str(error)
    assert refused > 5
