"""Trials in which a leg's encoder slips or its motor weakens, and stays so."""

from dataclasses import dataclass

import numpy as np

from halo_rom.model.legs import leg_joints
from halo_sim.simulation.sensors import Truth
from halo_sim.simulation.simulator import Simulator
from halo_train.rollouts.scenarios import Scenario, Script

SLIP, WEAK = 0, 1
"""The kinds of fault in `Trial.faults`."""


@dataclass(frozen=True)
class Faults(Scenario):
    """One fault a trial, in any joint of either leg. Ranges are those of uniform draws."""

    seconds: float = 3.2
    start: tuple[float, float] = (1.5, 3.0)
    slip: tuple[float, float] = (0.2, 0.2)
    """Size of an encoder's slip, either way, rad."""
    strength: tuple[float, float] = (0.3, 0.3)
    """The share of its torque that a weak motor still gives."""
    slip_share: float = 0.5

    def begin(self, sim: Simulator) -> Script:
        """Draw the faults."""
        rng, robot = sim.rng, sim.system.robot
        legs = [robot.joint_names.index(name) for leg in leg_joints(robot) for name in leg]
        joint, start = rng.choice(legs, sim.count), rng.uniform(*self.start, sim.count)
        slips = rng.random(sim.count) < self.slip_share
        slip = rng.uniform(*self.slip, sim.count) * rng.choice([-1, 1], sim.count)
        size = np.where(slips, slip, rng.uniform(*self.strength, sim.count))
        waiting = np.ones(sim.count, bool)

        def after_step(truth: Truth) -> None:
            due = waiting & (sim.physics.time >= start)
            waiting[due] = False
            for chosen, apply in ((slips, sim.slip_encoder), (~slips, sim.weaken_motor)):
                if len(robots := np.flatnonzero(due & chosen)):
                    apply(robots, joint[robots], size[robots])

        faults = np.column_stack([start, joint, np.where(slips, SLIP, WEAK), size])[:, None]
        return Script(start + self.seconds, start, after_step=after_step, faults=faults)
