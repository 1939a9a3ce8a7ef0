"""The observation terms that HALO knows. Each gives (B, n) values."""

import inspect
import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.common.arrays import Array
from halo_sim.policy.inputs import Inputs
from halo_sim.policy.joint_terms import JOINT_TERMS

STANDING_COMMAND = 0.1
"""A command with a smaller norm means "stand", and stops the gait clock's signal."""
COMMAND_AXES = ("forward", "left", "yaw")


def _gait_phase(inputs: Inputs, period: float, stops: bool = True, **_: Any) -> Array:
    angle = 2 * np.pi * inputs.clock / period
    moving = np.linalg.norm(inputs.command, axis=1, keepdims=True) >= STANDING_COMMAND
    return np.asarray(np.stack([np.sin(angle), np.cos(angle)], axis=1) * (moving | (not stops)))


def _clock(
    inputs: Inputs,
    period: float,
    waves: Sequence[str] = ("sin", "cos"),
    standing: float | Sequence[float] | None = None,
    standing_below: float = STANDING_COMMAND,
    **_: Any,
) -> Array:
    """Sines and cosines such as "cos+0.5", with offsets in periods. `standing` replaces them."""
    if not 0 < float(period) < np.inf:
        raise ValueError("the period must be a positive number of seconds")
    turns = inputs.clock[:, None] / float(period) + [_offset(str(wave)) for wave in waves]
    values = np.sin(2 * np.pi * turns)
    if standing is not None:
        values[np.linalg.norm(inputs.command, axis=1) < float(standing_below)] = standing
    return np.asarray(values)


@cache
def _offset(wave: str) -> float:
    """Return the share of a period by which the wave leads a sine."""
    match = re.fullmatch(r"(sin|cos)([+-][\d.]+)?", wave.replace(" ", ""))
    if match is None:
        raise ValueError(f"'{wave}' is no wave. Write sin, cos, sin+0.5 or the like")
    return float(match[2] or 0) + 0.25 * (match[1] == "cos")


def _command(inputs: Inputs, axes: str | Sequence[str] | None = None, **_: Any) -> Array:
    if axes is None:
        return inputs.command
    chosen = [axes] if isinstance(axes, str) else axes
    if not set(chosen) <= set(COMMAND_AXES):
        raise ValueError(f"the axes are {', '.join(COMMAND_AXES)}")
    return inputs.command[:, [COMMAND_AXES.index(axis) for axis in chosen]]


def _constant(inputs: Inputs, values: float | Sequence[float], **_: Any) -> Array:
    return np.tile(np.array(values, float).ravel(), (len(inputs.q), 1))


def _on_base(frame: str) -> bool:
    if frame not in ("imu", "base"):
        raise ValueError("the frame is imu or base")
    return frame == "base"


def _base_ang_vel(inputs: Inputs, frame: str = "imu", **_: Any) -> Array:
    return inputs.qvel[:, 3:6] if _on_base(frame) else inputs.sample.gyro


def _projected_gravity(inputs: Inputs, frame: str = "imu", **_: Any) -> Array:
    return -rotations.up_in_body(inputs.qpos[:, 3:7] if _on_base(frame) else inputs.sample.quat)


def _base_lin_vel(inputs: Inputs, **_: Any) -> Array:
    return rotations.rotate(rotations.inverse(inputs.qpos[:, 3:7]), inputs.qvel[:, :3])


def _of_joints(read: Callable[[Inputs], Array]) -> Callable[..., Array]:
    def term(inputs: Inputs, joint_ids: list[int] | None = None, **_: Any) -> Array:
        return read(inputs)[:, joint_ids or slice(None)]

    return term


TERMS: dict[str, Callable[..., Array]] = {
    "base_ang_vel": _base_ang_vel,
    "base_lin_vel": _base_lin_vel,
    "base_lin_acc": lambda inputs, **_: inputs.sample.accel,
    "base_quat": lambda inputs, **_: inputs.sample.quat,
    "base_height": lambda inputs, **_: inputs.qpos[:, 2:3],
    "projected_gravity": _projected_gravity,
    "velocity_commands": _command,
    "constant": _constant,
    "clock": _clock,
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


def term_parameters(stock: str) -> list[str]:
    """Return the params that have an effect on a term of `TERMS`."""
    return list(inspect.signature(TERMS[stock]).parameters)[1:-1]


def stock_name(name: str) -> str | None:
    """Return the usual name of a term that HALO knows, or else None."""
    return name if name in TERMS else ALIASES.get(name)
