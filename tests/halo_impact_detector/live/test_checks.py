from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from halo_impact_detector.live import network, silence
from halo_impact_detector.live.checks import check_stream, listen
from halo_impact_detector.live.network import Link
from halo_impact_detector.live.source import LiveRobot
from halo_impact_detector.robots.robot import load_robot
from support.bags import lowstate_messages, random_samples
from support.wire import scripted

G1 = load_robot("g1")
SAMPLES = random_samples(G1)
GOOD = lowstate_messages(SAMPLES, G1)


def with_field(name, value):
    return lowstate_messages(SAMPLES, G1, lambda states: states[name].fill(value))


def with_values(**values):
    return lowstate_messages(replace(SAMPLES, **values), G1)


CASES = {
    "motor angles": (with_field("mode_pr", 1), "mode", "fault", "mode_pr = 0"),
    "no legs": (with_field("mode_machine", 9), "robot", "fault", "no legs"),
    "frozen": (with_field("tick", 7), "rate", "fault", "does not advance"),
    "no tick": (with_field("tick", 0), "stream", "warning", "receipt"),
    "corrupt": ([(*m[:3], m[3][:-4] + b"CRC!") for m in GOOD], "CRC", "fault", "cable"),
    "short": ([(*m[:3], m[3][:1180]) for m in GOOD], "layout", "fault", "2,092 bytes"),
    "slow": (GOOD[::25], "rate", "fault", "20 Hz is too slow"),
    "gap": (GOOD[:100] + GOOD[200:], "gaps", "warning", "202 ms"),
    "x, y, z, w": (
        with_values(quat=np.roll(SAMPLES.quat, 1, axis=1)),
        "IMU",
        "fault",
        "must be w, x, y, z",
    ),
    "dead IMU": (with_values(quat=0 * SAMPLES.quat), "IMU", "fault", "no unit quaternion"),
    "in g": (with_values(accel=SAMPLES.accel / 9.81), "IMU", "fault", "9.81 at rest"),
}


def examine(monkeypatch, messages):
    scripted(monkeypatch, [messages])
    source = LiveRobot("lo")
    return check_stream(source, listen(source, 0.01))


def test_a_sound_robot_passes_with_its_figures(monkeypatch):
    checks = examine(monkeypatch, [message for message in GOOD for _ in range(2)])
    found = {check.name: check.text for check in checks if check.verdict == "ok"}
    assert len(found) == len(checks)
    assert (found["rate"], found["robot"]) == ("500 Hz", "23-DoF G1, mode_machine 4")
    assert found["repeats"].startswith("300 ") and found["data"].startswith("600 ")


@pytest.mark.parametrize("case", CASES)
def test_each_fault_is_the_only_one_and_comes_with_its_remedy(monkeypatch, case):
    messages, name, verdict, words = CASES[case]
    (check,) = (check for check in examine(monkeypatch, messages) if check.verdict != "ok")
    assert (check.name, check.verdict) == (name, verdict) and words in check.text


@pytest.mark.parametrize(
    ("heard", "addresses", "remedy"),
    [
        ((1, "rt/lowstate"), {}, "Pass --domain 1."),
        ((0, "rt/lf/lowstate"), {}, "Only the slow copy"),
        (None, {"wifi": "10.0.0.2", "usb": "192.168.123.5"}, "Pass --interface usb"),
        (None, {"wifi": "10.0.0.2"}, "ip address add 192.168.123.99/24 dev wifi"),
        (None, {"wifi": "192.168.123.5"}, "firewall"),
    ],
)
def test_silence_is_explained(monkeypatch, heard, addresses, remedy):
    links = {name: Link(1, True, address) for name, address in addresses.items()}
    monkeypatch.setattr(network, "links", links.copy)
    monkeypatch.setattr(
        silence, "_first_heard", lambda _, places: heard if heard in places else None
    )
    assert remedy in silence.why_silent(
        SimpleNamespace(interface="wifi", domain=0, topic="rt/lowstate")
    )


def test_a_source_says_why_it_gives_nothing_until_it_gives_something(monkeypatch):
    scripted(monkeypatch, [[], with_field("mode_pr", 1), GOOD])
    source = LiveRobot("lo")
    assert source.read(0) is None and "No data on rt/lowstate" in source.problem
    assert source.read(0) is None and "AB mode" in source.problem and source.robot is None
    assert len(source.read(0).time) == 300 and (source.problem, source.robot) == ("", G1)
