"""Unitree's humanoids share one LowState, and only their motor slots tell them apart."""

import numpy as np
import pytest

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings import open_recording
from halo_impact_detector.robots.robot import load_robot
from support import stilts
from support.bags import assert_same, joined, lowstate_messages, random_samples, write_bag

G1 = load_robot("g1_29dof")
SLOTS = "motor_slots: {left_reach: 1, left_lift: 0, right_reach: 7, right_lift: 6, neck: 30}\n"


def bag_with_slots(folder, machine, slots):
    def edit(states):
        states["mode_machine"], motors = machine, states["motor_state"]
        motors["q"] = motors["dq"] = 0
        motors["q"][:, slots] = np.random.default_rng(0).uniform(-1, 1, (len(states), len(slots)))

    return write_bag(folder / "bag", lowstate_messages(random_samples(G1, 20), G1, edit))


@pytest.mark.parametrize(
    ("machine", "slots", "words"),
    [
        *((machine, np.r_[:27], "0 to 26, as an H1-2 does") for machine in (6, 4, 5, 0)),
        (1, np.r_[:14, 15:20, 22:27], "0 to 13, 15 to 19, 22 to 26, and no G1"),
        (5, np.r_[:31], "0 to 30, and no G1"),
    ],
)
def test_another_robot_is_never_read_as_a_g1(tmp_path, machine, slots, words):
    path = bag_with_slots(tmp_path, machine, slots)
    for robot in (None, G1):
        with pytest.raises(HaloError, match=f"{words}.*`motor_slots`"):
            open_recording(path, robot)


@pytest.mark.parametrize("slots", [np.r_[:12], np.r_[:15], np.r_[:20, 22:27]])
def test_a_g1_with_idle_motors_is_still_a_g1(tmp_path, slots):
    assert open_recording(bag_with_slots(tmp_path, 5, slots)).robot == G1


def test_a_yaml_with_motor_slots_is_written_and_read(tmp_path):
    robot = load_robot(stilts.write(tmp_path, config=stilts.YAML + SLOTS + "mode_machine: 6"))
    samples, seen = random_samples(robot), []
    path = write_bag(tmp_path / "bag", lowstate_messages(samples, robot, seen.append))
    assert (seen[0]["motor_state"]["q"][:, [1, 0, 7, 6, 30]] == samples.q).all()
    assert_same(joined(open_recording(path, robot)), samples)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (SLOTS + "mode_machine: 6", "mode_machine = 5, and stilts.yaml allows 6"),
        (SLOTS, "uses the motor slots 0 to 28, and stilts.yaml lists 0 to 1, 6 to 7, 30"),
        ("", "needs `motor_slots`"),
    ],
)
def test_a_g1_is_not_read_as_another_robot(tmp_path, lines, words):
    with pytest.raises(HaloError, match=words):
        open_recording(
            bag_with_slots(tmp_path, 5, np.r_[:29]),
            stilts.write(tmp_path, config=stilts.YAML + lines),
        )
