"""The disturbances that the fall network learns from."""

from dataclasses import dataclass

import numpy as np

from halo_sim.simulation.pushes import random_forces
from halo_sim.simulation.simulator import PUSH_DURATION, Simulator
from halo_train.rollouts.scenarios import Pushes, Script


@dataclass(frozen=True)
class PushesAndShoves(Pushes):
    """Pushes, of which some are long, weak shoves. Those give slow falls."""

    shove_share: float = 0.2
    longest_shove: int = 10
    """In push durations."""

    def begin(self, sim: Simulator) -> Script:
        """Draw the pushes. A shove is a row of pushes, back to back."""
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
        end = script.end + (lengths[:, -1] - 1) * PUSH_DURATION
        return Script(end, starts[:, 0, 0], rows.reshape(sim.count, -1, 4))


def training_pushes(limit: float, settled: float) -> PushesAndShoves:
    """Return pushes of up to `limit` N, for a robot that takes `settled` seconds to recover.

    Each robot is pushed until it falls, which saves the time that a new one takes to settle.
    """
    first, interval = (0.7 * settled, 1.2 * settled), (settled, 1.2 * settled)
    return PushesAndShoves(1.2 * settled, limit, 0.15 * limit, first, 3, interval)
