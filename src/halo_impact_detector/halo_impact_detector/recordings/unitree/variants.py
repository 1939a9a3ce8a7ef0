"""Which G1 sent a LowState, and which motor slot holds which joint."""

from dataclasses import dataclass

import numpy as np

from halo_impact_detector.common.arrays import Array

_LEG = ("hip_pitch", "hip_roll", "hip_yaw", "knee", "ankle_pitch", "ankle_roll")
_WAIST = ("yaw", "roll", "pitch")
_WRIST = ("wrist_roll", "wrist_pitch", "wrist_yaw")
_ARM = ("shoulder_pitch", "shoulder_roll", "shoulder_yaw", "elbow", *_WRIST)
_LIMBS = (("left", _LEG), ("right", _LEG), ("waist", _WAIST), ("left", _ARM), ("right", _ARM))
SLOT_NAMES = tuple(f"{limb}_{joint}_joint" for limb, joints in _LIMBS for joint in joints)
"""The joint in each of the first 29 motor slots."""
_WAIST_SLOTS, _WRIST_SLOTS = (13, 14), (20, 21, 27, 28)


@dataclass(frozen=True)
class Variant:
    """One build of the G1."""

    label: str
    robot: str
    """The built-in robot that describes it."""
    machines: tuple[int, ...]
    """The values of `mode_machine` that mean it. The stand-in robot sends the first."""
    unused: tuple[int, ...]
    """Motor slots whose contents mean nothing."""


VARIANTS = (
    Variant("23-DoF G1", "g1", (4, 1, 10), _WAIST_SLOTS + _WRIST_SLOTS),
    Variant("29-DoF G1", "g1_29dof", (5, 2, 11, 13, 15), ()),
    Variant("29-DoF G1 with a locked waist", "g1_29dof", (6, 3, 12, 14, 16), _WAIST_SLOTS),
)
LEGLESS = 9
"""The `mode_machine` of the G1's two arms on a stand."""


def named_variant(mode_machine: int) -> Variant | None:
    """Return the variant that the vendor lists under `mode_machine`, if any."""
    return next((variant for variant in VARIANTS if mode_machine in variant.machines), None)


def inferred_variant(q: Array) -> Variant:
    """Return the variant that fits (N, 35) motor angles: an unused slot holds zeros or nonsense."""
    used = (np.abs(q) < np.pi).all(axis=0) & (q != 0).any(axis=0)
    waist, wrists = used[list(_WAIST_SLOTS)].any(), used[list(_WRIST_SLOTS)].any()
    return VARIANTS[1] if waist else VARIANTS[2] if wrists else VARIANTS[0]
