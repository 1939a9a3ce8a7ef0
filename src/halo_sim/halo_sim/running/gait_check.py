"""Tells whether a policy has a gait in the simulator at all."""

from dataclasses import dataclass

import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.common.errors import HaloError
from halo_sim.policy.loading import Policy
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.sensors import Truth
from halo_sim.simulation.simulator import SimOptions
from halo_sim.systems.system import System

_ROBOTS, _SECONDS = 8, 6.0
_LEAST_UPRIGHT = 0.75
_LEAST_FLIGHT = 0.06
"""Seconds that a foot must be unloaded for its landing to count as a step."""
_LEAST_LANDINGS = 2
"""Landings of each foot in the second half of the trial."""
_LEAST_SPEED = 0.3
"""Share of the commanded speed."""


@dataclass(frozen=True)
class Gait:
    """What a short trial showed."""

    upright: float
    """Share of robots that did not fall."""
    landings: float
    """Median landings of the less used foot, in the second half of the trial."""
    speed: float
    """Median forward speed in the second half, m/s."""


def forward_speed(truth: Truth, period: float) -> np.ndarray:
    """Return the base's (B,) mean speed along its heading, from samples `period` seconds apart."""
    travel = (truth.base[:, -1] - truth.base[:, 0]) / (period * max(truth.base.shape[1] - 1, 1))
    if truth.qpos.shape[2] == truth.qvel.shape[2]:  # No quaternion, so no heading.
        return np.asarray(travel[:, 0])
    return rotations.to_heading(travel, rotations.yaw(truth.qpos[:, -1, 3:7]))[:, 0]


def check_gait(system: System, policy: Policy) -> Gait:
    """Run a few robots at the usual command. Raise HaloError if they fall, stand or go nowhere."""
    loop = ClosedLoop(system, policy, SimOptions(_ROBOTS))
    loop.begin(system.command)
    sim, period = loop.sim, policy.layout.control_period
    ticks = round(_SECONDS / period)
    flight = np.zeros((_ROBOTS, len(system.contacts)))
    landings, speeds = np.zeros_like(flight), []
    for tick in range(ticks):
        _, truth = loop.step()
        sim.paused |= truth.base[:, -1, 2] < system.fall_height
        loaded = truth.foot_force.max(axis=1) > 0
        if tick >= ticks // 2:
            landings += loaded & (flight >= _LEAST_FLIGHT)
            speeds.append(forward_speed(truth, sim.model.opt.timestep))
        flight = np.where(loaded, 0, flight + period)

    def verdict(cause: str) -> HaloError:
        return HaloError(
            f"The policy {policy.path} cannot walk in the simulator: {cause}. Check its joint "
            "order, gains and observation scales, or give the model that it was trained on with "
            "--robot-model. `halo run --video FILE` shows what it does."
        )

    up = ~sim.paused
    if up.mean() < _LEAST_UPRIGHT:
        raise verdict(f"{(~up).sum()} of {_ROBOTS} robots fell within {_SECONDS:g} s")
    gait = Gait(
        upright=float(up.mean()),
        landings=float(np.median(landings[up].min(axis=1))),
        speed=float(np.median(np.mean(speeds, axis=0)[up])),
    )
    if gait.landings < _LEAST_LANDINGS:
        raise verdict("it stays up but takes no steps")
    wanted = system.command[0]
    if wanted and gait.speed / wanted < _LEAST_SPEED:
        raise verdict(f"it makes {gait.speed:.2f} m/s when asked for {wanted:g} m/s")
    return gait
