"""The hopper and the paddle-ball under their shipped policies."""

from dataclasses import dataclass

import numpy as np
import pytest

from halo_impact_detector.detection.detector import Detector
from halo_impact_detector.events import Touchdown
from halo_sim.policy.loading import load_policy
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.placement import place
from halo_sim.simulation.simulator import SimOptions
from halo_sim.systems.system import Noise, System, load_system

COUNT, SECONDS = 12, 10


@dataclass
class Run:
    system: System
    touchdowns: list
    time: np.ndarray
    base: np.ndarray
    force: np.ndarray
    qpos: np.ndarray


def closed_loop(system, noise=None):
    return ClosedLoop(system, load_policy(system), SimOptions(COUNT, 11, noise, threads=1))


def simulate(loop, seconds):
    system = loop.sim.system
    detector, steps = Detector(system.robot, COUNT), [loop.step() for _ in range(50 * seconds)]
    touchdowns = [[] for _ in range(COUNT)]
    for samples, _ in steps:
        for found, events in zip(touchdowns, detector.update(samples), strict=True):
            found += [event for event in events if isinstance(event, Touchdown)]
    columns = zip(*((s.time, t.base, t.foot_force[..., 0], t.qpos) for s, t in steps), strict=True)
    return Run(system, touchdowns, *(np.concatenate(column, axis=1) for column in columns))


@pytest.fixture(scope="module", params=["hopper", "paddle_ball"])
def run(request):
    return simulate(closed_loop(load_system(request.param)), SECONDS)


def test_random_starts_settle_on_one_orbit_of_period_one(run):
    assert run.base[..., 2].min() > run.system.fall_height
    states = np.array([[t.state for t in found[4:8]] for found in run.touchdowns])
    periods = np.array([np.diff([t.time for t in found[4:8]]) for found in run.touchdowns])
    positions, velocities = np.split(states.std(axis=(0, 1)), 2)
    assert positions.max() < 0.004
    assert velocities.max() < 0.05
    assert np.ptp(periods) < 0.03


def test_the_orbit_has_the_height_and_speed_that_were_rewarded(run):
    joint, apex = {"hopper": (1, 2.0), "paddle_ball": (0, 1.5)}[run.system.name]
    assert run.qpos[:, -1000:, joint].max(axis=1) == pytest.approx(apex, abs=0.15)
    speed = (run.base[:, -1, 0] - run.base[:, -2501, 0]) / 5
    assert speed == pytest.approx(run.system.command[0], abs=0.1)


def test_noisy_encoders_give_the_impacts_that_the_contact_force_shows(run):
    for found, time, force in zip(run.touchdowns, run.time, run.force, strict=True):
        loaded = time[force > 0]
        impacts = loaded[np.diff(loaded, prepend=-np.inf) > 0.1]
        assert [t.time for t in found] == pytest.approx(impacts - 0.001, abs=0.0015)


def test_a_placed_state_goes_on_as_the_original_did(run):
    first, second = (np.array([found[i].state for found in run.touchdowns]) for i in (0, 1))
    loop = closed_loop(run.system, Noise())
    loop.reset(None, *place(loop.sim, first))
    again = np.array([found[0].state for found in simulate(loop, 2).touchdowns])
    assert np.linalg.norm(again - second) < 0.4 * np.linalg.norm(second - second.mean(axis=0))


def test_a_bounce_off_a_free_paddle_is_elastic():
    system = load_system("paddle_ball")
    sim = closed_loop(system).sim
    sim.model.opt.gravity[:] = 0
    heights = np.linspace(0.56, 0.57, COUNT)
    sim.reset(None, np.c_[heights, np.full(COUNT, 0.5)], np.tile([-4.5, 0.0], (COUNT, 1)))
    for _ in range(2):
        sim.step(np.zeros((COUNT, 1)))
    # 0.5 kg on 2.5 kg: the ball comes back at 2/3 of its speed, and the paddle takes 1/3.
    np.testing.assert_allclose(sim.physics.qvel, [[3.0, -1.5]] * COUNT, atol=0.03)
