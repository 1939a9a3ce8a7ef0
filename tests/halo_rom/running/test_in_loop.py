"""The monitor inside a control loop, against a replay of the same samples."""

import re
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from halo_impact_detector.recordings.unitree import wire
from halo_impact_detector.recordings.unitree.encoder import to_lowstate
from halo_rom import GaitMonitor, Level
from halo_rom.monitor.judgement import Judgement
from halo_rom.running import in_loop
from halo_rom.running.pipeline import Pipeline
from support.streams import G1, walk, walk_bundle


def feed(monitor, samples):
    return [monitor.update(*row) for row in zip(*vars(samples).values(), strict=True)]


def messages(samples, **fields):
    states = to_lowstate(samples, G1, 1000)
    for name, value in fields.items():
        states[name] = value
    idl = pytest.importorskip("unitree_sdk2py.idl.unitree_hg.msg.dds_")
    return [idl.LowState_.deserialize(data) for data in wire.encode(states)]


@pytest.fixture
def walking():
    monitor = GaitMonitor("g1", walk_bundle())
    assert feed(monitor, walk()[:1500:5])[-1].status.level == Level.OK
    return monitor


@pytest.mark.parametrize("every", [1, 3, 10])
def test_its_verdicts_are_a_replays(every):
    samples, replay, heard = walk()[:2000:every], Pipeline(G1, walk_bundle()), {}
    replay.listeners.append(lambda _, s: heard.setdefault(s.time, []).append((s.level, s.reason)))
    steps = [item for item in replay.update(samples) if isinstance(item, Judgement)]
    verdicts = feed(GaitMonitor(G1, walk_bundle()), samples)
    for now, (status, _) in zip(samples.time, verdicts, strict=True):
        assert (status.level, status.reason) in heard[status.time] and now - status.time < 0.055
    predictions = {id(p): p for _, p in verdicts if p is not None}.values()
    assert len(predictions) >= max(len(steps) - 1, 10)
    for prediction, step in zip(predictions, steps, strict=False):
        assert (prediction.states == step.prediction.states).all()


def test_lowstate_gives_what_its_values_do():
    samples, monitor = walk()[:1000:5], GaitMonitor("g1", walk_bundle())
    last = [monitor.update_lowstate(each) for each in messages(samples) for _ in range(2)][-1]
    expected = feed(GaitMonitor("g1", walk_bundle()), samples)[-1]
    assert last.status.reason == expected.status.reason
    np.testing.assert_allclose(last.prediction.states, expected.prediction.states, atol=1e-3)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"q": np.zeros(29)}, "q needs 23 values"),
        ({"quat": None}, "not a time and arrays"),
        ({"gyro": "abc"}, "not a time and arrays"),
        ({"dq": np.zeros((23, 2))}, "not a time and arrays"),
        ({"time": np.nan}, "time is not finite"),
        ({"q": np.full(23, np.nan)}, "NaN"),
    ],
)
def test_bad_data_reads_stale_and_raises_nothing(walking, change, words):
    status, prediction = walking.update(**vars(walk()[1510]) | change)
    assert (status.level, prediction) == (Level.STALE, None) and words in status.reason
    assert feed(walking, walk()[1515:3000:5])[-1].status.level == Level.OK


def test_another_robots_lowstate_or_none_reads_stale(walking):
    sample = walk()[1500:1501]
    for message, words in [
        (None, "not unitree_hg's LowState"),
        (*messages(sample, mode_machine=5), "29-DoF G1"),
        (*messages(sample, mode_pr=1), "AB mode"),
    ]:
        status = walking.update_lowstate(message).status
        assert status.level == Level.STALE and words in status.reason


def test_a_sample_that_never_changes_goes_stale(walking, monkeypatch):
    last = vars(walk()[1495])
    monkeypatch.setattr(in_loop, "monotonic", lambda: 0.0)
    assert walking.update(**last).status.level == Level.OK
    monkeypatch.setattr(in_loop, "monotonic", lambda: 1e12)
    assert walking.update(**last).status.level == Level.STALE


@pytest.mark.parametrize("check", [True, False])
def test_a_contradiction_reads_stale_and_is_explained(check):
    samples, monitor = walk()[:1500:5], GaitMonitor("g1", walk_bundle(), check=check)
    status = feed(monitor, replace(samples, gyro=np.degrees(samples.gyro)))[-1].status
    assert (status.level == Level.STALE and "gyro" in status.reason) == check
    assert monitor.explain().endswith("gyro: {unit: deg/s}") == check


def test_the_example_goes_limp_after_the_push_and_not_before(capsys):
    names = runpy.run_path(str(Path(__file__).parents[3] / "examples/damp_on_critical.py"))
    (time,) = re.findall(r"([\d.]+) s: damping", capsys.readouterr().out)
    assert 4 < float(time) < 4.6
    # Lying down, the policy would thrash. A damped robot comes to rest.
    assert np.abs(names["s"].dq).max() < 2 and names["status"].level == Level.CRITICAL
