"""Trims a trained policy's speed, since it walks faster without its exploration noise."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from halo_sim.policy.loading import Policy, load_policy
from halo_sim.running.gait_check import forward_speed
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.simulator import SimOptions
from halo_sim.systems.system import System

_SETTLED, _SECONDS = 3.0, 6.0
_ROUNDS = 2
_TRIMMABLE = 0.2
"""A larger relative error means that the policy has not learnt to walk yet."""


def trim_pace(system: System, path: Path) -> bool:
    """Rescale the forward command so that the usual speed is met. Return whether it follows one."""
    policy = load_policy(system, path)
    terms = list(policy.layout.observations)
    commands = [index for index, term in enumerate(terms) if term.name == "velocity_commands"]
    for index in commands * _ROUNDS:
        share = _speed(system, policy) / system.command[0]
        if not abs(share - 1) < _TRIMMABLE:
            return False
        scale = np.multiply(terms[index].scale, [1 / share, 1, 1]).round(3)
        terms[index] = replace(terms[index], scale=scale.tolist())
        policy = replace(policy, layout=replace(policy.layout, observations=list(terms)))
        policy.save(path)
    return bool(commands)


def _speed(system: System, policy: Policy) -> float:
    loop = ClosedLoop(system, policy, SimOptions(4, noise=replace(system.noise, tilt_bias=0.0)))
    speeds = []
    while loop.sim.clock[0] < _SECONDS:
        _, truth = loop.step()
        if loop.sim.clock[0] > _SETTLED:
            speeds.append(forward_speed(truth, loop.sim.model.opt.timestep))
    return float(np.mean(speeds))
