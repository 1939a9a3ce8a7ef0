"""The disturbances and commands that the fall network learns from."""

from dataclasses import dataclass

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_sim.simulation.pushes import random_forces
from halo_sim.simulation.sensors import Truth
from halo_sim.simulation.simulator import PUSH_DURATION, Simulator
from halo_train.rollouts.scenarios import Pushes, Scenario, Script

_COMMAND_RANGE = np.array([[-0.4, -0.3, -0.8], [0.9, 0.3, 0.8]])
"""Forward and leftward m/s, and yaw rad/s."""
_STANDING_SHARE = 0.2
_FIRST_COMMAND = 0.85
"""Seconds under the usual command. A random start is on one leg, and must be walked out of."""


def _steer(sim: Simulator, robots: Array) -> None:
    """Give robots new commands: to stand, or to walk, sidestep and turn in any mix."""
    if len(sim.system.robot.feet) == 2:
        shape = (len(robots), 3)
        command = sim.rng.uniform(_COMMAND_RANGE[0], _COMMAND_RANGE[1], shape) * (
            sim.rng.random(shape) < [0.8, 0.4, 0.5]
        )
        sim.command[robots] = command * (sim.rng.random((len(robots), 1)) > _STANDING_SHARE)


def steer_now_and_then(sim: Simulator, seconds: float) -> None:
    """Call it each control period, to change each robot's command about every `seconds`."""
    period, waited = sim.layout.control_period, sim.physics.time - _FIRST_COMMAND
    due = (waited < period) | (sim.rng.random(sim.count) < period / seconds)
    _steer(sim, np.flatnonzero(due & (waited >= 0)))


@dataclass(frozen=True)
class Roaming(Scenario):
    """Standing, walking, turning and sudden changes of speed, with no disturbance."""

    command_seconds: float = 4.0

    def begin(self, sim: Simulator) -> Script:
        """Keep changing the commands."""
        return Script(
            end=np.full(sim.count, self.seconds),
            after_step=lambda truth: steer_now_and_then(sim, self.command_seconds),
        )


@dataclass(frozen=True)
class RoamingPushes(Pushes):
    """Pushes under changing commands. Some are long, weak shoves, which give slow falls."""

    shove_share: float = 0.4
    longest_shove: int = 10
    """In push durations."""

    def begin(self, sim: Simulator) -> Script:
        """Draw the commands and the pushes. A shove is a row of pushes, back to back."""
        rng, script = sim.rng, super().begin(sim)
        assert script.pushes is not None
        shape = script.pushes.shape[:2]
        lengths = np.where(
            rng.random(shape) < self.shove_share, rng.integers(2, self.longest_shove + 1, shape), 1
        )
        # A robot steps along with a long shove, so it takes more impulse than from a blow.
        sizes = rng.uniform(self.least, self.limit, shape) / lengths**0.75
        forces = random_forces(sim.system, sizes.ravel(), rng).reshape(*shape, 1, 3)
        parts = np.arange(self.longest_shove)
        # On the control clock, since a push replaces the last one as soon as it is announced.
        period = sim.layout.control_period
        starts = np.round(script.pushes[..., :1] / period) * period + 1e-4
        times = np.where(parts < lengths[..., None], starts + PUSH_DURATION * parts, np.inf)
        rows = np.concatenate([times[..., None], forces.repeat(len(parts), axis=2)], axis=-1)

        def after_step(truth: Truth) -> None:
            steer_now_and_then(sim, 3.0)

        return Script(script.end + 0.5, starts[:, 0, 0], rows.reshape(sim.count, -1, 4), after_step)
