from dataclasses import replace

import numpy as np
import pytest

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings import segments
from halo_impact_detector.robots.robot import load_robot
from support.bags import assert_same, joined, random_samples
from support.tables import arrays, read, write

G1 = load_robot("g1")
PARTS = [random_samples(G1, 40, rate=50, seed=seed) for seed in range(3)]


def later(samples, seconds):
    return replace(samples, time=samples.time + seconds)


def test_segments_go_by_their_times_and_other_files_are_left_out(tmp_path):
    parts = [later(part, 1.7e9 + start) for part, start in zip(PARTS, (0, 0.8, 60), strict=True)]
    for name, part in zip(["c.csv", "a.npz", "b.csv"], parts, strict=True):
        write(tmp_path / name, arrays(part))
    write(tmp_path / "steps.csv", {"time": PARTS[0].time, "v": PARTS[0].gyro})
    (tmp_path / "._a.csv").write_bytes(b"\0\5")
    found, warnings = read(tmp_path)
    assert_same(found, joined(parts))
    assert "steps.csv is left out" in warnings and "1 gap(s)" in warnings


def test_segments_that_each_start_at_zero_go_by_their_numbers(tmp_path):
    for number, part in zip((2, 9, 10), PARTS, strict=True):
        write(tmp_path / f"part{number}.npz", arrays(part))
    found, warnings = read(tmp_path)
    assert_same(found, joined(later(part, 1.28 * k) for k, part in enumerate(PARTS)))
    assert "start anew" in warnings


def test_overlapping_segments_give_each_time_once(tmp_path):
    write(tmp_path / "a.npz", arrays(PARTS[0][:30]))
    write(tmp_path / "b.npz", arrays(PARTS[0][20:]))
    found, warnings = read(tmp_path)
    assert_same(found, PARTS[0])
    assert "Dropped 10 sample(s)" in warnings


@pytest.mark.parametrize("stale", [True, False])
def test_a_burst_at_the_start_is_dropped_only_if_its_angles_jump(tmp_path, stale):
    time = np.r_[0, 0.002, 0.004 + np.arange(38) / 50]
    q = np.outer(time - stale * np.r_[0.9, 0.5, np.zeros(38)], np.ones(23))
    samples = replace(PARTS[0], time=time, q=q)
    found, warnings = read(write(tmp_path / "a.npz", arrays(samples)))
    assert_same(found, samples[2 * stale :])
    assert ("2 stale row(s)" in warnings) == stale


def test_two_robots_or_too_many_files_are_refused(tmp_path, monkeypatch):
    write(tmp_path / "a.npz", arrays(PARTS[0]))
    write(tmp_path / "b.npz", arrays(random_samples(load_robot("g1_29dof"), 40)))
    with pytest.raises(HaloError, match=r"a\.npz and b\.npz have different robots"):
        read(tmp_path)
    monkeypatch.setattr(segments, "MAX_SEGMENTS", 1)
    with pytest.raises(HaloError, match="2 files, and the limit is 1"):
        read(tmp_path)
