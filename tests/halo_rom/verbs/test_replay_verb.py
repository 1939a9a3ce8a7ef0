"""`halo detect` and `halo replay` on a simulated walk."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest

from halo_impact_detector.cli import main
from halo_impact_detector.recordings import open_recording
from halo_impact_detector.robots.robot import load_robot
from halo_rom.monitor.status import Level
from halo_rom.running.session import Watch
from support.bags import joined, lowstate_messages, random_samples, write_bag
from support.streams import G1, touchdowns, walk, walk_bundle


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("replay") / "model"
    walk_bundle().save(folder)
    return str(folder)


def bag(tmp_path, samples, robot=G1):
    return str(write_bag(tmp_path / "bag", lowstate_messages(samples, robot)))


def test_detect_writes_the_detectors_touchdowns_with_the_state_last(tmp_path):
    assert main(["detect", bag(tmp_path, walk()), "--out", str(tmp_path / "steps.csv")]) == 0
    header, *rows = csv.reader((tmp_path / "steps.csv").read_text().splitlines())
    assert header[:2] == ["time", "foot"] and tuple(header[-59:]) == G1.state_names
    assert len(rows) > 20
    for row, step in zip(rows, touchdowns(joined(open_recording(tmp_path / "bag"))), strict=True):
        assert (float(row[0]), row[1]) == (
            pytest.approx(step.time, abs=1e-4),
            G1.feet[step.foot],
        )
        assert np.array_equal(np.array(row[-59:], float), step.state)


def test_detect_never_writes_over_the_recording(tmp_path, capsys):
    path = bag(tmp_path, walk()[:100])
    for source in (path, f"{path}/bag.mcap", f"{path}/metadata.yaml"):
        assert main(["detect", source, "--out", f"{path}/bag.mcap"]) == 1
        assert "write over the recording" in capsys.readouterr().err


def test_replay_accounts_for_every_second_and_reads_a_gap_as_stale(tmp_path, model, capsys):
    samples = walk()[np.r_[:1500, 2000:4000]]
    assert main(["replay", bag(tmp_path, samples), "--model", model, "--json"]) == 0
    out, err = capsys.readouterr()
    result = json.loads(out)
    seconds = result["seconds_at_level"]
    assert (
        result["touchdowns"]
        == len(touchdowns(joined(open_recording(tmp_path / "bag"))))
        == err.count("V/c*")
    )
    assert (result["final_level"], result["first_critical_time"]) == ("OK", None)
    assert sum(seconds.values()) == pytest.approx(7.998, abs=0.003)
    assert seconds["STALE"] == pytest.approx(1, abs=0.03) and seconds["OK"] > 5
    assert "1 gap(s)" in result["warnings"][0]


def test_a_robot_that_stands_reads_idle_under_the_shipped_bundle(tmp_path, capsys):
    still = replace(walk()[np.zeros(500, int)], time=np.arange(500) / 500)
    still.q[:], still.dq[:], still.gyro[:] = 0, 0, 0
    still.quat[:], still.accel[:] = (1, 0, 0, 0), (0, 0, 9.81)
    assert main(["replay", bag(tmp_path, still), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["touchdowns"], result["final_level"]) == (0, "IDLE")
    assert result["seconds_at_level"]["IDLE"] == pytest.approx(0.998)


def test_a_bundle_for_another_robot_is_refused_by_name(tmp_path, model, capsys):
    other = load_robot("g1_29dof")
    assert main(["replay", bag(tmp_path, random_samples(other), other), "--model", model]) == 1
    assert "not for 'g1_29dof'" in capsys.readouterr().err


def test_data_that_was_only_held_up_reads_stale_and_then_as_before():
    watch, steady = Watch(G1, walk_bundle()), Watch(G1, walk_bundle())
    watch.update(walk()[:2000])
    assert [status.level for status in watch.silence() + watch.silence()] == [Level.STALE]
    assert watch.update(walk()[2000:2020])[0].level == Level.OK
    watch.update(walk()[2020:])
    steady.update(walk())
    for key in ("touchdown_levels", "alarms", "final_level", "duration"):
        assert watch.summary()[key] == steady.summary()[key]
