"""What the hopping and juggling tasks share."""

from abc import abstractmethod

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_sim.simulation.pushes import random_forces
from halo_sim.simulation.sensors import Truth
from halo_sim.simulation.simulator import SimOptions
from halo_train.rl.task import Task

_GRAVITY = 9.81
_PUSH_SECONDS = 4.0


def apex(height: Array, climb: Array) -> Array:
    """Return the top of a free flight, in m, through this height at this vertical speed."""
    return np.asarray(height + climb**2 / (2 * _GRAVITY))


def closeness(error: Array, wide: float, narrow: float) -> Array:
    """Return up to 2: the wide peak leads the way from afar, and the narrow one asks precision."""
    return np.asarray(1 / (1 + (error / wide) ** 2) + np.exp(-((error / narrow) ** 2)))


class Bouncing(Task):
    """Direct forces at 50 Hz, with a push now and then."""

    timestep: float
    """Seconds between physics steps in training."""
    hardest_push: float
    """N"""
    roughness_cost: tuple[float, float]
    """Of a squared change of action, at the start and from half way through training. Impacts fall
    anywhere between two actions, so returns are only as repeatable as the actions are smooth."""

    def _options(self, count: int, seed: int) -> SimOptions:
        return SimOptions(count, seed, timestep=self.timestep)

    @abstractmethod
    def _rewards(self, qpos: Array, qvel: Array, action: Array) -> dict[str, Array]:
        """Return (B,) rates by name, from the (B, nq) and (B, nv) state after an action."""

    def step(self, action: Array) -> tuple[dict[str, Array], Array, Truth]:
        """Act, and now and then push."""
        sim, change = self.sim, action - self.sim.last_action
        _, truth = sim.step(action)
        rewards = self._rewards(sim.physics.qpos, sim.physics.qvel, action)
        rewards["alive"] = np.ones(sim.count)
        cost = np.exp(np.interp(self.progress, [0.15, 0.5], np.log(self.roughness_cost)))
        rewards["action_rate"] = -cost * np.square(change).sum(axis=1)
        failed = truth.base[..., 2].min(axis=1) < sim.system.fall_height

        chance = sim.layout.control_period / _PUSH_SECONDS
        pushed = np.flatnonzero(sim.rng.random(sim.count) < chance)
        sizes = sim.rng.uniform(0, self.hardest_push, len(pushed))
        sim.push(pushed, random_forces(sim.system, sizes, sim.rng))
        return rewards, failed, truth
