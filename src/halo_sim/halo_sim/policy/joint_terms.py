"""Observation terms that read joints by name, whether the policy drives them or not."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import unknown
from halo_sim.policy.inputs import Inputs


def _columns(inputs: Inputs, joints: Sequence[str]) -> list[int]:
    for name in joints:
        if name not in inputs.joint_names:
            raise unknown("joint to observe", name, inputs.joint_names)
    return [inputs.joint_names.index(name) for name in joints]


def _positions(
    inputs: Inputs, joints: Sequence[str], zero: float | Sequence[float] = 0.0, **_: Any
) -> Array:
    return np.asarray(inputs.sample.q[:, _columns(inputs, joints)] - np.asarray(zero))


def _directions(inputs: Inputs, joints: Sequence[str], **_: Any) -> Array:
    angles = _positions(inputs, joints)
    return np.concatenate([np.cos(angles), np.sin(angles)], axis=1)


def _velocities(inputs: Inputs, joints: Sequence[str], **_: Any) -> Array:
    return inputs.sample.dq[:, _columns(inputs, joints)]


JOINT_TERMS: dict[str, Callable[..., Array]] = {
    "named_joint_pos": _positions,
    "named_joint_cos_sin": _directions,
    "named_joint_vel": _velocities,
}
