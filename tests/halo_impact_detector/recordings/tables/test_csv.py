import re
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings import open_recording
from halo_impact_detector.robots.robot import load_robot
from support.bags import assert_same, joined, random_samples

G1 = load_robot("g1")
SAMPLES = random_samples(G1, 40)
IMU = {"orientation": "wxyz", "angular_velocity": "xyz", "linear_acceleration": "xyz"}
TITLES = [
    "time",
    *(f"{name}.{kind}" for kind in ("position", "velocity") for name in G1.joint_names),
    *(f"imu.{kind}.{axis}" for kind, axes in IMU.items() for axis in axes),
]
TABLE = np.c_[SAMPLES.time, SAMPLES.q, SAMPLES.dq, SAMPLES.quat, SAMPLES.gyro, SAMPLES.accel]


def text(titles=TITLES, table=TABLE):
    rows = [titles, *(table.tolist() if isinstance(table, np.ndarray) else table)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def with_times(times, title="time"):
    rows = [[time, *row[1:]] for time, row in zip(times, TABLE.tolist(), strict=True)]
    return text([title, *TITLES[1:]], rows)


def renamed(*rules):
    titles = TITLES
    for pattern, new in rules:
        titles = [re.sub(pattern, new, title) for title in titles]
    return titles


def decimal_comma(plain):
    return re.sub(r"(\d)\.(\d)", r"\1,\2", plain)


PLAIN, HEADER = text(), text(table=[])
NOON = datetime(2030, 1, 1, 12)
FORMS = {
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16 with tabs": PLAIN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": PLAIN.encode("utf-16-be"),
    "code page": f"Gehversuch über 5 m\n{PLAIN}".encode("cp1252"),
    "CRLF": PLAIN.replace("\n", "\r\n"),
    "CR": PLAIN.replace("\n", "\r"),
    "decimal comma": "sep=;\n" + decimal_comma(PLAIN.replace(",", ";")),
    "quoted decimal comma": decimal_comma(re.sub(r"[^,\n]+", r'"\g<0>"', PLAIN)),
    "savetxt": "# " + PLAIN.replace(",", " "),
    "spaces and capitals": PLAIN.upper().replace(",", " , "),
    "title and empty rows": "Walk 3,,\nTime,14:05,\n\n" + PLAIN.replace("\n", "\n,,,\n\n"),
    "trailing separators": PLAIN.replace("\n", ",\n"),
    "two files joined": text(table=TABLE[:20]) + text(table=TABLE[20:]),
    "typographic minus": PLAIN.replace(",-", ",\u2212"),
    "columns reversed": text(TITLES[::-1], TABLE[:, ::-1]),
    "other columns": text(["", "note", *TITLES], [[7, '"a, b"', *r] for r in TABLE.tolist()]),
    "short names": text(
        renamed(
            (r"(.*)_joint\.position", r"q_\1"),
            (r"(.*)_joint\.velocity", r"dq_\1"),
            ("imu.orientation.", "q"),
            ("imu.angular_velocity.", "gyro_"),
            ("imu.linear_acceleration.", "acc_"),
        )
    ),
    "bare joint names": text(renamed((r"\.position", ""), (r"\.velocity", " vel (rad/s)"))),
    "topics as paths": text(
        renamed(("time", "__time"), (r"\.", "/"), ("^imu", "/imu/data"), ("^(.*_joint)", r"/js/\1"))
    ),
    "milliseconds by name": with_times(SAMPLES.time * 1000, "Time [ms]"),
    "microseconds by name": with_times(SAMPLES.time * 1e6, "t_us"),
    "grouped thousands": with_times(f'"{1_234_567 + time:,.3f}"' for time in SAMPLES.time),
    "dates": with_times(NOON + timedelta(seconds=time) for time in SAMPLES.time),
    "a row for each sensor": text(
        table=[
            part
            for row in TABLE.tolist()
            for part in (row[:47] + [""] * 10, row[:1] + [""] * 46 + row[47:])
        ]
    ),
}
FAULTS = {
    "no time column": (PLAIN.replace("time", "zeit"), "(?s)no time column.*CSV file.*zeit"),
    "no rows": (HEADER, "no rows"),
    "no column": (text(TITLES[:-1], TABLE[:, :-1]), "no column for imu.linear_acceleration.z"),
    "empty column": (re.sub(r"(?m)[\d.]+$", "", PLAIN), "'imu.linear_acceleration.z'"),
    "a word": (
        PLAIN.replace("\n0.004,", "\nabout 0.004,"),
        "Line 4 has 'about 0.004' under 'time'",
    ),
    "commas for both": (decimal_comma(HEADER + PLAIN[len(HEADER) :]), "Line 2 has .* cells"),
    "twice": (text([*TITLES, "gyro_x"], np.c_[TABLE, TABLE[:, 0]]), "'gyro_x' hold the same"),
    "degrees": (text(table=np.c_[TABLE[:, 0], np.degrees(TABLE[:, 1:])]), "look like degrees"),
    "strange unit": (text(renamed((r"\.position", " [ticks]"))), "is in 'ticks'"),
    "backwards": (text(table=TABLE[::-1]), "runs backwards"),
    "rounded times": (with_times(["1.63E+09"] * 40), "lost digits"),
    "slow": (with_times(np.arange(40) / 10), "10 samples a second"),
    "long line": ("x" * 200_000, "131,072 characters"),
    "long preamble": ("note\n" * 101 + PLAIN, "first 100 lines"),
}


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "walk.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        recording = open_recording(path)
        assert recording.robot == G1
        return joined(recording), " ".join(recording.warnings)

    return read


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_samples(read, form):
    found, warnings = read(FORMS[form])
    assert_same(found, SAMPLES)
    assert not warnings


@pytest.mark.parametrize("fault", FAULTS)
def test_every_refusal_names_its_cause(read, fault):
    content, cause = FAULTS[fault]
    with pytest.raises(HaloError, match=cause):
        read(content)


@pytest.mark.parametrize(("scale", "unit"), [(1e3, "milli"), (1e6, "micro"), (1e9, "nano")])
def test_an_unnamed_time_unit_is_inferred_aloud(read, scale, unit):
    found, warnings = read(with_times((SAMPLES.time + 1e9) * scale))
    assert_same(found, SAMPLES)
    assert f"read as {unit}seconds" in warnings


def test_units_in_the_header_are_converted(read):
    titles = renamed(
        (r"\.position", ".position [°]"),
        (r"velocity.*", r"\g<0> (deg/s)"),
        (r"acceleration.*", r"\g<0>_g"),
    )
    scales = np.r_[1, [180 / np.pi] * 46, [1] * 4, [180 / np.pi] * 3, [1 / 9.80665] * 3]
    assert_same(read(text(titles, TABLE * scales))[0], SAMPLES, 1e-12)


def test_roll_pitch_and_yaw_become_a_quaternion(read):
    angles = np.tile([np.pi / 2, 0, np.pi / 2], (40, 1))
    titles = [*TITLES[:47], "imu.roll", "imu.pitch", "imu.yaw", *TITLES[51:]]
    found, _ = read(text(titles, np.c_[TABLE[:, :47], angles, TABLE[:, 51:]]))
    np.testing.assert_allclose(found.quat, 0.5)


def test_an_empty_cell_and_a_half_written_row_are_reported(read):
    rows = TABLE.tolist()
    rows[5][3] = ""
    found, warnings = read(text(table=rows)[:-200])
    assert np.argwhere(np.isnan(found.q)).tolist() == [[5, 2]] and len(found.time) == 39
    assert "cut short" in warnings and "1 sample(s) have values that are missing" in warnings


def test_acceleration_in_g_without_a_unit_is_reported(read):
    assert "9.81 at rest" in read(text(table=TABLE / np.r_[[1] * 54, [9.81] * 3]))[1]


@pytest.mark.parametrize("order", "CF")
def test_a_numpy_archive_is_read_by_joint_name(tmp_path, order):
    samples = random_samples(G1, 1100)
    stored = replace(samples, q=np.array(samples.q[:, ::-1], order=order), dq=samples.dq[:, ::-1])
    arrays = vars(stored) | {"quat_wxyz": samples.quat, "joint_names": G1.joint_names[::-1]}
    np.savez_compressed(tmp_path / "walk.npz", **arrays)
    assert_same(joined(open_recording(tmp_path / "walk.npz")), samples)
    for change, cause in (
        ({"gyro": samples.gyro[:9]}, "one length"),
        ({"q": [None]}, "'q' is object"),
    ):
        np.savez(tmp_path / "bad.npz", **arrays | change)
        with pytest.raises(HaloError, match=cause):
            open_recording(tmp_path / "bad.npz")
