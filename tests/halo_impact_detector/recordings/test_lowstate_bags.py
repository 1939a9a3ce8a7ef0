from dataclasses import replace

import numpy as np
import pytest

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings import open_recording
from halo_impact_detector.robots.robot import load_robot
from support.bags import assert_same, joined, lowstate_messages, random_samples, write_bag

G1, G1_29 = load_robot("g1"), load_robot("g1_29dof")
SAMPLES = random_samples(G1)


def setting(**values):
    def edit(states):
        for name, value in values.items():
            states[name] = value

    return edit


@pytest.fixture
def bag(tmp_path):
    def make(edit=None, samples=SAMPLES, robot=G1):
        return write_bag(tmp_path / "bag", lowstate_messages(samples, robot, edit))

    return make


@pytest.mark.parametrize(
    ("machine", "slots"),
    [
        *((m, [*range(13), *range(15, 20), *range(22, 27)]) for m in (1, 4, 10)),
        *((m, list(range(29))) for m in (2, 5, 11, 13, 15)),
        *((m, [*range(13), None, None, *range(15, 29)]) for m in (3, 6, 12, 14, 16)),
    ],
)
def test_mode_machine_picks_the_robot_and_its_motor_slots(bag, machine, slots):
    def edit(states):
        states["mode_machine"], states["motor_state"]["q"] = machine, np.arange(1, 36) / 64

    recording = open_recording(bag(edit, SAMPLES[:5]))
    assert recording.robot == (G1 if len(slots) == 23 else G1_29)
    assert (64 * joined(recording).q[0]).tolist() == [0 if s is None else s + 1 for s in slots]


def test_junk_in_the_slots_that_the_robot_lacks_is_ignored(bag):
    def edit(states):
        states["motor_state"]["q"][:, [13, 14, 20, 21, 27, 28, 34]] = np.nan

    recording = open_recording(bag(edit))
    assert_same(joined(recording), SAMPLES)
    assert recording.warnings == []


@pytest.mark.parametrize("robot", [G1, G1_29], ids=lambda robot: robot.name)
def test_the_vendors_simulator_is_timed_by_receipt_and_recognised_by_its_slots(bag, robot):
    samples = random_samples(robot)
    recording = open_recording(bag(setting(tick=0, mode_machine=0), samples, robot))
    assert recording.robot == robot
    assert_same(joined(recording), samples)
    assert "mode_machine = 0" in recording.warnings[0] and "receipt" in recording.warnings[1]


def test_repeats_bursts_a_wrap_and_the_slow_copy_change_nothing(tmp_path):
    sent = lowstate_messages(SAMPLES, G1, topic="/g1/lowstate", first_tick=2**32 - 101)
    bursts = [(topic, kind, at - at % 40_000_000, data) for topic, kind, at, data in sent]
    slow = lowstate_messages(SAMPLES[::25], G1, topic="/g1/lf/lowstate")
    twice = [message for message in bursts for _ in range(2)]
    recording = open_recording(write_bag(tmp_path / "bag", slow + twice))
    assert_same(joined(recording), SAMPLES)
    assert recording.warnings == []


def test_a_message_with_a_wrong_crc_is_dropped_unless_the_check_is_off(tmp_path):
    messages = lowstate_messages(SAMPLES, G1)
    *head, data = messages[7]
    messages[7] = (*head, data[:2050] + b"\1" + data[2051:])
    path = write_bag(tmp_path / "bag", messages)
    recording = open_recording(path)
    assert_same(joined(recording), SAMPLES[np.arange(300) != 7])
    assert "1 message(s) with a wrong CRC" in recording.warnings[0]
    assert_same(joined(open_recording(path, check_crc=False)), SAMPLES)


def test_a_gap_is_kept_and_reported(bag):
    samples = SAMPLES[np.r_[:100, 250:300]]
    recording = open_recording(bag(samples=samples))
    assert_same(joined(recording), samples)
    assert "1 gap(s), the longest 0.302 s from 0.20 s" in recording.warnings[0]


def test_a_tick_that_counts_messages_is_reported(bag):
    recording = open_recording(bag(setting(tick=np.arange(1, 1501)), random_samples(G1, 1500)))
    joined(recording)
    assert "counts 0.5 s for each second" in recording.warnings[-1]


@pytest.mark.parametrize(
    ("edit", "robot", "cause"),
    [
        (setting(mode_pr=1), None, r"AB mode \(mode_pr = 1\)"),
        (setting(mode_machine=9), None, "no legs"),
        (setting(tick=77), None, "times advance"),
        (None, "g1_29dof", "23-DoF G1.*'g1', not 'g1_29dof'"),
    ],
)
def test_unusable_lowstate_is_refused_by_name(bag, edit, robot, cause):
    with pytest.raises(HaloError, match=cause):
        open_recording(bag(edit), robot)


def test_the_slow_copy_alone_is_refused(bag):
    with pytest.raises(HaloError, match=r"20 samples a second.*not /lf/lowstate"):
        open_recording(bag(samples=replace(SAMPLES, time=SAMPLES.time * 25)))


def test_of_two_robots_the_user_is_told_and_may_choose(tmp_path):
    other = random_samples(G1, 200, seed=1)
    messages = lowstate_messages(SAMPLES, G1, topic="/a/lowstate")
    path = write_bag(tmp_path / "bag", messages + lowstate_messages(other, G1, topic="/b/lowstate"))
    assert "/a/lowstate and not /b/lowstate" in open_recording(path).warnings[0]
    assert_same(joined(open_recording(path, lowstate_topic="b/lowstate")), other)
    with pytest.raises(HaloError, match=r"(?s)on /c\..*/a/lowstate.*/b/lowstate"):
        open_recording(path, lowstate_topic="/c")
