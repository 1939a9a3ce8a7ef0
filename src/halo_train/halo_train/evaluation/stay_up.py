"""Rolls decoded states out in full physics."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

import mujoco
import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.detection.detector import Detector
from halo_impact_detector.events import Touchdown
from halo_rom.model.bundle import Bundle
from halo_rom.model.normalisation import Normalisation
from halo_sim.policy.loading import Policy
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.placement import place
from halo_sim.simulation.simulator import SimOptions
from halo_sim.systems.system import Noise, System
from halo_train.rollouts.overlap import stop_if_abandoned
from halo_train.rollouts.shards import Job, Runner, Shard
from halo_train.rollouts.simulate import fingerprint
from halo_train.rom.view import rms

_SHARD_SIZE = 256
_SETTLE_STEPS, _REFERENCE_STEPS = 20, 16
_NEAR = 0.1
"""A return this close to the gait, in RMS normalised features, is on it."""
_CONVERGED_STEPS = 6
"""Returns in a row that must be on the gait."""
_WATCHED_STEPS = _SETTLE_STEPS + _REFERENCE_STEPS
"""The detector gets as long to settle at the end of a rollout as it had on the gait."""


@dataclass(frozen=True)
class _Gait:
    """The settled, noise-free gait, by the foot that lands."""

    normalisation: Normalisation
    columns: list[int]
    """Where the bundle's values are in the robot's whole state."""
    whole: Array
    """A typical whole state, for the joints that the bundle leaves out."""
    state: Array
    tolerance: float
    step_time: float
    clock: Array
    """The clock and the last action are not in the state, so rollouts get their usual values."""
    action: Array


class Rollouts:
    """Simulates a bundle's decoded states without sensor noise."""

    def __init__(self, system: System, policy: Policy, bundle: Bundle, timestep: float) -> None:
        self._subject, self._bundle, self._timestep = (system, policy), bundle, timestep
        self._gait = self._settle()

    def run(
        self, stage: str, latent: Array, seconds: float, runner: Runner, *, to_the_end: bool = True
    ) -> tuple[Array, Array]:
        """Return which of the (N, nz) states stay up, and which converge to the gait.

        The states alternate between the feet. Without `to_the_end`, a rollout stops as soon as it
        has converged.
        """
        feet = np.arange(len(latent)) % len(self._bundle.feet)
        states, jobs = self._gait.whole[feet], []
        states[:, self._gait.columns] = self._bundle.decode(latent, feet)
        (system, policy), settings = self._subject, (self._timestep, seconds, to_the_end)
        for first in range(0, len(states), _SHARD_SIZE):
            part, sides = states[first : first + _SHARD_SIZE], feet[first : first + _SHARD_SIZE]
            digest = hashlib.sha256(part.tobytes()).hexdigest()
            work = partial(_simulate, system, policy, self._gait, part, sides, *settings)
            jobs.append(Job(work, f"{fingerprint(system, policy)} {settings} {digest}", len(part)))
        with _without_warnings():
            shards = runner.run(stage, jobs)
        up, converged = (np.concatenate([s[name] for s in shards]) for name in ("up", "converged"))
        return up, converged

    def _settle(self) -> _Gait:
        (system, policy), count = self._subject, 8
        loop = ClosedLoop(system, policy, SimOptions(count, 0, Noise(), timestep=self._timestep))
        detector, step_time = Detector(system.robot, count), self._bundle.info.step_time
        period, actions = policy.layout.control_period, []
        found: list[tuple[int, Touchdown]] = []
        while loop.sim.clock[0] < (_SETTLE_STEPS + _REFERENCE_STEPS) * step_time:
            samples, truth = loop.step()
            actions.append(loop.sim.last_action.copy())
            loop.sim.paused |= truth.base[:, -1, 2] < system.fall_height
            for robot, events in enumerate(detector.update(samples)):
                found += [(robot, event) for event in events if isinstance(event, Touchdown)]
        found = [(r, t) for r, t in found if t.time > _SETTLE_STEPS * step_time]
        found = [(r, t) for r, t in found if not loop.sim.paused[r]]
        feet = np.array([touchdown.foot for _, touchdown in found])
        if set(feet) != set(range(len(system.robot.feet))):
            raise HaloError(f"The policy {policy.path} does not settle into a gait.")
        normalisation = self._bundle.normalisation
        columns = [system.robot.state_names.index(name) for name in self._bundle.state_names]
        states = normalisation.apply(np.array([t.state[columns] for _, t in found]), feet)
        usual = np.array([np.median(states[feet == foot], axis=0) for foot in np.unique(feet)])
        distance = rms(states - usual[feet])
        typical = [
            found[np.where(feet == foot, distance, np.inf).argmin()] for foot in np.unique(feet)
        ]
        return _Gait(
            normalisation,
            columns,
            np.array([touchdown.state for _, touchdown in typical]),
            usual,
            max(_NEAR, 1.5 * float(np.quantile(distance, 0.95))),
            step_time,
            # Off the control grid, the clock would put the gait on a slightly shifted orbit.
            np.array([period * round(touchdown.time / period) for _, touchdown in typical]),
            np.array([actions[int(t.time / period)][robot] for robot, t in typical]),
        )


@contextmanager
def _without_warnings() -> Iterator[None]:
    """Wild states blow up and count as falls. MuJoCo would print each, and write a log file."""
    before = mujoco.get_mju_user_warning()
    mujoco.set_mju_user_warning(lambda _: None)
    try:
        yield
    finally:
        mujoco.set_mju_user_warning(before)


def _simulate(
    system: System,
    policy: Policy,
    gait: _Gait,
    states: Array,
    feet: Array,
    timestep: float,
    seconds: float,
    to_the_end: bool,
) -> Shard:
    loop = ClosedLoop(system, policy, SimOptions(len(states), 0, Noise(), timestep=timestep))
    sim, detector = loop.sim, Detector(system.robot, len(states))
    loop.reset(None, *place(sim, states, feet))
    sim.clock[:], sim.last_action[:] = gait.clock[feet], gait.action[feet]
    up, on_gait, last = np.ones(sim.count, bool), np.zeros(sim.count, int), np.zeros(sim.count)
    period = policy.layout.control_period
    # Detecting takes up to a third of the time, and only a whole rollout's last returns count.
    unwatched = seconds - _WATCHED_STEPS * gait.step_time if to_the_end else 0.0
    for tick in range(round(seconds / period)):
        stop_if_abandoned()
        samples, truth = loop.step()
        up &= (truth.base[..., 2] >= system.fall_height).all(axis=1)
        # MuJoCo restarts a simulation that blows up, from time 0 and standing.
        up &= sim.paused | (sim.physics.time > (tick + 0.99) * period)
        detection = detector.update(samples) if tick * period >= unwatched else []
        for robot, events in enumerate(detection):
            for event in events:
                if isinstance(event, Touchdown):
                    state = gait.normalisation.apply(event.state[gait.columns], event.foot)
                    error = state - gait.state[event.foot]
                    on_gait[robot] = on_gait[robot] + 1 if rms(error) <= gait.tolerance else 0
                    last[robot] = event.time
        sim.paused |= ~up | ((on_gait >= _CONVERGED_STEPS) & (not to_the_end))
        if sim.paused.all():
            break
    # A robot that has come to a stand is up, but has left the gait.
    stepping = sim.physics.time - last < 3 * gait.step_time
    return {"up": up, "converged": up & stepping & (on_gait >= _CONVERGED_STEPS)}
