"""What happens to the robots in a batch of trials."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_sim.simulation.pushes import random_forces
from halo_sim.simulation.sensors import Truth
from halo_sim.simulation.simulator import Simulator


@dataclass(frozen=True)
class Script:
    """The fate of each of B robots."""

    end: Array
    """(B,) seconds after which the trial stops, if the robot has not fallen before."""
    onset: Array | None = None
    """(B,) the time of the first disturbance."""
    pushes: Array | None = None
    """(B, P, 4) start time and world force of each push, in order of time."""
    after_step: Callable[[Truth], None] | None = None
    """Called after each control period, to change commands or models."""
    faults: Array | None = None
    """(B, N, 4) the rows of `Trial.faults`."""


@dataclass(frozen=True)
class Scenario:
    """Undisturbed motion from the paper's random starts.

    Subclasses are frozen dataclasses too, since a scenario's repr identifies its cached shards.
    """

    seconds: float = 4.0
    """How long a trial goes on, after its disturbance if it has one."""

    def begin(self, sim: Simulator) -> Script:
        """Draw each robot's fate from `sim.rng`."""
        return Script(end=np.full(sim.count, self.seconds))


@dataclass(frozen=True)
class LongWalks(Scenario):
    """The joystick rests for long, since few of its usual moves leave nine steps to predict."""


@dataclass(frozen=True)
class Pushes(Scenario):
    """Pushes of 0.1 s in random directions, at random phases."""

    seconds: float = 3.0
    limit: float = 0.0
    """Forces are uniform from `least` up to this, N."""
    least: float = 0.0
    first: tuple[float, float] = (1.8, 3.0)
    """The range of the first push's time. The gait has settled by then."""
    count: int = 1
    interval: tuple[float, float] = (1.8, 2.6)
    """The range of the time from one push to the next."""

    def begin(self, sim: Simulator) -> Script:
        """Draw the pushes."""
        waits = sim.rng.uniform(*self.interval, (sim.count, self.count))
        waits[:, 0] = sim.rng.uniform(*self.first, sim.count)
        times = waits.cumsum(axis=1)
        sizes = sim.rng.uniform(self.least, self.limit, times.size)
        forces = random_forces(sim.system, sizes, sim.rng).reshape(*times.shape, 3)
        return Script(times[:, -1] + self.seconds, times[:, 0], np.dstack([times, forces]))
