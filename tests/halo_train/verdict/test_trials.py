"""The verdict's trials in real physics, and how their landings are read."""

from dataclasses import replace

import numpy as np
import pytest

from halo_sim.simulation.loop import ClosedLoop
from halo_train.rollouts.shards import Runner
from halo_train.verdict import probes
from halo_train.verdict.probes import Probes, Rig
from halo_train.verdict.recovery import steps_to_recover, steps_to_stand
from halo_train.verdict.tracking import gaits
from support.verdicts import g1


def landings(speeds, lift=0.05):
    return np.array([[0.3 * i, i % 2, lift, speed, 0, 0] for i, speed in enumerate(speeds)])


def test_a_walk_is_logged_with_its_speed_and_steps_and_a_hard_push_fells_it():
    ideal = replace(g1(), system=replace(g1().system, flaws=None))
    commands = np.array([[0.5, 0, 0.5], [0, 0, 0], [0.5, 0, 0]])
    pushes = np.array([[9, 0, 0, 0], [9, 0, 0, 0], [1, 2000, 0, 0]], float)
    trials = Probes(commands, np.full(3, 4.0), pushes, watch_from=1.6)
    (result,) = Rig([ideal], 0, 0.004, Runner()).run("Test", [trials])
    assert result["velocity"][:2] == pytest.approx(commands[:2], abs=0.12)
    assert gaits(ideal.system, result, commands)[0].tolist() == ["steps", "stands", "falls"]
    time, foot, lift = result["landings"][0, :7, :3].T
    assert np.diff(time) == pytest.approx(0.3, abs=0.04)
    assert np.diff(foot).all()
    assert lift == pytest.approx(0.075, abs=0.025)


def test_a_forward_push_follows_the_robot_s_heading():
    sim = ClosedLoop(g1().system, g1().policy).sim
    sim.physics.qpos[0, 3:7], forces = (0.5**0.5, 0, 0, 0.5**0.5), []
    sim.push = lambda robots, force, start: forces.append(force)
    probes._push(sim, np.array([[0.01, 100, 0, 0]]))
    assert forces[0][0] == pytest.approx([0, 100, 0])


def test_added_delay_comes_on_top_of_the_robot_s_own_and_of_the_trial_s():
    late = replace(g1(), added_delay=0.02)
    assert late.options(1, {}).flaws.delay == pytest.approx(np.add(g1().system.flaws.delay, 0.02))
    assert late.options(1, {"delay": np.array([0.03])}).conditions.delay == pytest.approx([0.05])


def test_recovery_counts_the_steps_before_three_steady_ones():
    steady = landings([0.5] * 6)
    assert steps_to_recover(steady, landings([1.0, 0.7, 0.6, 0.5, 0.5])) == (2, 0.15)
    assert steps_to_recover(steady, landings([0.6, 1.0, 0.6, 0.8, 0.5, 0.5, 0.5]))[0] == 4
    assert np.isnan(steps_to_recover(steady, landings([1.0] * 6))[0])
    rough = landings([0.5, 0.5, 0.8, 0.5, 0.5, 0.5])
    assert steps_to_recover(rough, landings([1.0, 0.7, 0.6, 0.5])) == (1, pytest.approx(0.3))
    assert steps_to_stand(landings([0.2] * 3), end=3) == 3
    assert np.isnan(steps_to_stand(landings([0.2] * 9), end=3))


def test_a_robot_that_hardly_moves_stalls_and_one_that_drags_its_feet_shuffles():
    steps = np.array([landings([0] * 6, lift) for lift in (0.05, 0.01, np.nan, 0.05)])
    speeds = np.outer([0.1, 0.5, 0.5, 0.2], [1, 0, 0])
    result = {"fell": np.zeros(4, bool), "velocity": speeds, "landings": steps}
    words, _ = gaits(g1().system, result, np.tile([0.5, 0, 0], (4, 1)))
    assert words.tolist() == ["stalls", "shuffles", "shuffles", "steps"]
