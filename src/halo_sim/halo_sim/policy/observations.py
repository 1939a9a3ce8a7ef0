"""Builds a policy's observation vector from sensor samples."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from halo_impact_detector import rotations
from halo_impact_detector.arrays import Array
from halo_impact_detector.errors import unknown
from halo_impact_detector.samples import Samples
from halo_sim.policy.layout import Layout

STANDING_COMMAND = 0.1
"""A command with a smaller norm means "stand", and stops the gait clock's signal."""


@dataclass(frozen=True)
class Inputs:
    """What an observation term may read, for B robots."""

    sample: Samples
    """The latest sample, with leading shape (B,) and joints in the robot's order."""
    joint_names: Sequence[str]
    """The robot's order."""
    q: Array
    """(B, A) positions of the policy's joints, less the default pose."""
    dq: Array
    """(B, A) velocities of the policy's joints."""
    command: Array
    """(B, 3) forward and leftward m/s, and yaw rad/s."""
    clock: Array
    """(B,) seconds on the gait clock."""
    last_action: Array
    """(B, A) the network's previous output."""


def _gait_phase(inputs: Inputs, period: float, **_: Any) -> Array:
    angle = 2 * np.pi * inputs.clock / period
    moving = np.linalg.norm(inputs.command, axis=1, keepdims=True) >= STANDING_COMMAND
    return np.asarray(np.stack([np.sin(angle), np.cos(angle)], axis=1) * moving)


TERMS: dict[str, Callable[..., Array]] = {
    "base_ang_vel": lambda inputs, **_: inputs.sample.gyro,
    "projected_gravity": lambda inputs, **_: -rotations.up_in_body(inputs.sample.quat),
    "velocity_commands": lambda inputs, **_: inputs.command,
    "gait_phase": _gait_phase,
    "joint_pos_rel": lambda inputs, **_: inputs.q,
    "joint_vel_rel": lambda inputs, **_: inputs.dq,
    "last_action": lambda inputs, **_: inputs.last_action,
}


class Observer:
    """Scales and stacks a layout's terms, and keeps their history."""

    def __init__(self, layout: Layout) -> None:
        for term in layout.observations:
            if term.name not in TERMS:
                raise unknown("observation term", term.name, TERMS)
        self._terms = layout.observations
        self._history: dict[int, Array] = {}

    def observe(self, inputs: Inputs, fresh: Array) -> Array:
        """Return (B, N) observations. Robots marked in `fresh` have no past: it repeats the now."""
        blocks = []
        for index, term in enumerate(self._terms):
            value = TERMS[term.name](inputs, **term.params) * np.asarray(term.scale)
            if term.history > 1:
                past = self._history.get(index, np.repeat(value[:, None], term.history, axis=1))
                past[fresh] = value[fresh, None]
                value = self._history[index] = np.concatenate([past[:, 1:], value[:, None]], axis=1)
            blocks.append(value.reshape(len(value), -1))
        return np.concatenate(blocks, axis=1, dtype=np.float32)
