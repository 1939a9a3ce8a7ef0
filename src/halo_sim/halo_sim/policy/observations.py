"""Builds a policy's observation vector from sensor samples."""

from collections.abc import Callable
from typing import Any

import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_sim.policy.inputs import Inputs
from halo_sim.policy.joint_terms import JOINT_TERMS
from halo_sim.policy.layout import Layout, Term
from halo_sim.policy.plugins import plugin_terms

STANDING_COMMAND = 0.1
"""A command with a smaller norm means "stand", and stops the gait clock's signal."""


def _gait_phase(inputs: Inputs, period: float, stops: bool = True, **_: Any) -> Array:
    angle = 2 * np.pi * inputs.clock / period
    moving = np.linalg.norm(inputs.command, axis=1, keepdims=True) >= STANDING_COMMAND
    return np.asarray(np.stack([np.sin(angle), np.cos(angle)], axis=1) * (moving | (not stops)))


def _base_lin_vel(inputs: Inputs, **_: Any) -> Array:
    return rotations.rotate(rotations.inverse(inputs.qpos[:, 3:7]), inputs.qvel[:, :3])


def _of_joints(read: Callable[[Inputs], Array]) -> Callable[..., Array]:
    def term(inputs: Inputs, joint_ids: list[int] | None = None, **_: Any) -> Array:
        return read(inputs)[:, joint_ids or slice(None)]

    return term


TERMS: dict[str, Callable[..., Array]] = {
    "base_ang_vel": lambda inputs, **_: inputs.sample.gyro,
    "base_lin_vel": _base_lin_vel,
    "base_lin_acc": lambda inputs, **_: inputs.sample.accel,
    "base_quat": lambda inputs, **_: inputs.sample.quat,
    "base_height": lambda inputs, **_: inputs.qpos[:, 2:3],
    "projected_gravity": lambda inputs, **_: -rotations.up_in_body(inputs.sample.quat),
    "velocity_commands": lambda inputs, **_: inputs.command,
    "gait_phase": _gait_phase,
    "joint_pos": _of_joints(lambda inputs: inputs.q + inputs.default_pose),
    "joint_pos_rel": _of_joints(lambda inputs: inputs.q),
    "joint_vel_rel": _of_joints(lambda inputs: inputs.dq),
    "last_action": lambda inputs, **_: inputs.last_action,
    **JOINT_TERMS,
}

ALIASES = {
    "imu_ang_vel": "base_ang_vel",
    "imu_lin_vel": "base_lin_vel",
    "imu_lin_acc": "base_lin_acc",
    "imu_orientation": "base_quat",
    "root_quat_w": "base_quat",
    "base_pos_z": "base_height",
    "imu_projected_gravity": "projected_gravity",
    "command": "velocity_commands",
    "commands": "velocity_commands",
    "velocity_command": "velocity_commands",
    "generated_commands": "velocity_commands",
    "keyboard_velocity_commands": "velocity_commands",
    "phase": "gait_phase",
    "joint_vel": "joint_vel_rel",
    "actions": "last_action",
    "last_actions": "last_action",
}
"""Other names that exporters give to the terms."""


class Observer:
    """Scales and stacks a layout's terms, and keeps their history."""

    def __init__(self, layout: Layout) -> None:
        known = TERMS | {alias: TERMS[name] for alias, name in ALIASES.items()}
        listed = list(TERMS)
        for source in layout.plugins:
            known |= plugin_terms(source)
            listed += plugin_terms(source)
        missing = [f"'{term.name}'" for term in layout.observations if term.name not in known]
        if missing:
            raise HaloError(
                f"Unknown observation term {', '.join(missing)}. The known terms are: "
                f"{', '.join(dict.fromkeys(listed))}. Supply it with --plugin FILE.py, where the "
                f"file sets TERMS = {{{missing[0]}: function}}."
            )
        self._layout, self._functions = layout, known
        self.history: dict[int, Array] = {}
        """(B, H, n) past values, oldest first, by the term's place in the layout."""

    def value(self, term: Term, inputs: Inputs) -> Array:
        """Return the (B, n) present value of one term."""
        value = np.reshape(self._functions[term.name](inputs, **term.params), (len(inputs.q), -1))
        scale = np.asarray(term.scale)
        if term.clip is None:
            return np.asarray(value * scale)
        low, high = term.clip
        if term.clip_scaled:
            return np.asarray((value * scale).clip(low, high))
        return np.asarray(value.clip(low, high) * scale)

    def observe(self, inputs: Inputs, fresh: Array) -> Array:
        """Return (B, N) observations. Robots marked in `fresh` have no past: it repeats the now."""
        blocks = []
        for index, term in enumerate(self._layout.observations):
            value = self.value(term, inputs)[:, None]
            if term.history > 1:
                if index not in self.history:
                    self.history[index] = np.repeat(value, term.history, axis=1)
                past = self.history[index]
                past[fresh] = value[fresh]
                value = self.history[index] = np.concatenate([past[:, 1:], value], axis=1)
            blocks.append(value)
        if self._layout.history_by_frame:
            blocks = [np.concatenate(blocks, axis=2)]
        return np.concatenate([b.reshape(len(b), -1) for b in blocks], axis=1, dtype=np.float32)
