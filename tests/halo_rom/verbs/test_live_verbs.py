"""The stand-in robot, `halo live` and `halo doctor`, through the vendor's SDK on loopback."""

import json
import signal

import numpy as np
import pytest

from halo_impact_detector.cli import main
from halo_impact_detector.live import silence
from halo_impact_detector.live.source import LiveRobot
from halo_impact_detector.recordings import open_recording
from halo_impact_detector.robots.robot import load_robot
from halo_rom.monitor.status import Level
from halo_rom.running.live_watch import LiveWatch
from support.bags import joined, lowstate_messages, random_samples, write_bag
from support.streams import G1, walk, walk_bundle
from support.wire import PATIENCE, halo, new_domain, scripted, wait_for

pytest.importorskip("unitree_sdk2py")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("live")
    walk_bundle().save(folder / "model")
    write_bag(folder / "bag", lowstate_messages(walk(), G1))
    return folder


def test_a_simulated_robot_is_monitored_and_its_bag_replays_alike(folder, tmp_path, capsys):
    model, bag, domain = str(folder / "model"), str(tmp_path / "bag"), new_domain()
    options = ("--interface", "lo", "--domain", domain, "--model", model, "--record", bag, "--json")
    with halo("live", *options) as live, halo("stand-in", "g1", "--domain", domain):
        for _ in range(4):
            next(line for line in live.stderr if "V/c*" in line)
        live.send_signal(signal.SIGINT)
        result = json.loads(live.communicate(timeout=PATIENCE)[0])
        assert live.returncode == 0
    assert main(["replay", bag, "--model", model, "--json"]) == 0
    replayed = json.loads(capsys.readouterr().out)
    for key in ("robot", "touchdowns", "touchdown_levels", "alarms", "duration"):
        assert result[key] == replayed[key]
    assert np.median(np.diff(joined(open_recording(bag)).time)) == pytest.approx(0.001)


def test_the_monitor_recovers_when_the_robot_restarts_and_when_the_sdk_dies(folder):
    domain = new_domain()
    stand_in = ("stand-in", "g1", "--domain", domain, "--from", folder / "bag", "--loop")
    with LiveRobot("lo", domain=domain) as source:
        live = LiveWatch(source, str(folder / "model"))

        def reach(level):
            wait_for(lambda: live.poll() and live.watch.status.level == level)

        with halo(*stand_in):
            reach(Level.OK)
            source.subscription.process.kill()
            reach(Level.STALE)
            reach(Level.OK)
        reach(Level.STALE)
        with halo(*stand_in):
            reach(Level.OK)
    assert any("as it does when the robot restarts" in line for line in source.warnings)


def test_doctor_finds_a_robot_in_another_domain(folder, monkeypatch, capsys):
    right, wrong = new_domain(), new_domain()
    monkeypatch.setattr(silence, "USUAL_DOMAINS", (right,))
    monkeypatch.delenv("ROS_DOMAIN_ID", raising=False)
    with halo("stand-in", "g1", "--domain", right, "--from", folder / "bag", "--loop") as robot:
        assert "Publishing g1" in robot.stdout.readline()
        assert (
            main(["doctor", "--interface", "lo", "--domain", str(wrong), "--duration", ".1"]) == 1
        )
    assert f"Pass --domain {right}." in " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize(
    ("name", "verdict", "words"), [("g1", "ok", "steps as OK"), ("g1_29dof", "fault", "not for")]
)
def test_doctor_tries_the_bundle(folder, monkeypatch, capsys, name, verdict, words):
    robot = load_robot(name)
    scripted(
        monkeypatch, [lowstate_messages(walk() if robot == G1 else random_samples(robot), robot)]
    )
    main(["doctor", "--interface=lo", f"--model={folder / 'model'}", "--duration=.01", "--json"])
    report = json.loads(capsys.readouterr().out)
    assert (report["robot"], report["ok"]) == (name, verdict == "ok")
    assert report["checks"][-1]["verdict"] == verdict and words in report["checks"][-1]["text"]


def test_a_robot_without_a_bundle_is_still_recorded(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("halo_rom.running.session.default_bundle", lambda robot: None)
    scripted(monkeypatch, [lowstate_messages(walk()[:300], G1)])
    assert main(["live", "--interface=lo", f"--record={tmp_path / 'bag'}", "--duration=.1"]) == 0
    assert "Recording without a monitor" in capsys.readouterr().out
    assert len(joined(open_recording(tmp_path / "bag")).time) == 300


def test_silence_is_a_failure_and_leaves_no_bag(tmp_path, monkeypatch, capsys):
    scripted(monkeypatch, [])
    assert main(["live", "--interface=lo", f"--record={tmp_path / 'bag'}", "--duration=.1"]) == 1
    assert "halo doctor" in capsys.readouterr().err and not (tmp_path / "bag").exists()


def test_only_a_g1_can_stand_in(capsys):
    assert main(["stand-in", "hopper", "--domain", str(new_domain())]) == 1
    assert "Choose g1 or g1_29dof" in capsys.readouterr().err
