"""A policy driving a batch of simulated robots."""

import numpy as np
from numpy.typing import ArrayLike

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.samples import Samples
from halo_sim.policy.loading import Policy
from halo_sim.policy.observations import STANDING_COMMAND
from halo_sim.simulation.sensors import Truth
from halo_sim.simulation.simulator import SimOptions, Simulator
from halo_sim.systems.system import System


class ClosedLoop:
    """B robots under one policy. Steer and push them through `sim`."""

    def __init__(self, system: System, policy: Policy, options: SimOptions | None = None) -> None:
        self.policy = policy
        self.sim = Simulator(system, policy.layout, options)
        self.memory = np.zeros((self.sim.count, policy.network.memory_size))
        """(B, M) the network's recurrent state. M is 0 for a network without one."""

    def step(self) -> tuple[Samples, Truth]:
        """Run one control period, and return its (B, T) samples and truth."""
        sim, limit = self.sim, self.policy.layout.action_limit
        observation, action = sim.observe(), sim.last_action.copy()
        robots = np.flatnonzero(~sim.paused)
        if len(robots):
            output, self.memory[robots] = self.policy.network(
                observation[robots], self.memory[robots]
            )
            # A fallen robot is far from any training data, and its actions can run away.
            action[robots] = np.where(np.isnan(output), 0, output).clip(-limit, limit)
        return sim.step(action)

    def begin(self, command: ArrayLike) -> None:
        """Set the (3,) or (B, 3) command that new episodes begin with.

        The random starts are in mid-step, so a biped that is told to stand starts at rest instead.
        """
        sim = self.sim
        sim.command[:] = command
        standing = np.flatnonzero(np.linalg.norm(sim.command, axis=1) < STANDING_COMMAND)
        if sim.system.robot.biped and len(standing):
            self.reset(standing, sim.rest, np.zeros(sim.model.nv))

    def reset(
        self, robots: Array | None = None, qpos: Array | None = None, qvel: Array | None = None
    ) -> None:
        """Restart the robots with these indices at time 0, from random starts or given states."""
        self.sim.reset(robots, qpos, qvel)
        self.memory[slice(None) if robots is None else robots] = 0
