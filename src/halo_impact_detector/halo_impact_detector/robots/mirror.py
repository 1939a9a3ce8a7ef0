"""The left-right symmetry of a biped's state, found from its kinematics."""

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.robots.biped import Biped
from halo_impact_detector.robots.tree import Link

_FLIP = np.array([1.0, -1.0, 1.0])
_TOLERANCE = 0.15
"""Largest mismatch of twin joints: distance over the robot's height, plus 1 - |cos| of the axes."""


def state_mirror(biped: Biped, joints: list[Link]) -> tuple[Array, Array]:
    """Return (index, sign), such that `sign * x[..., index]` is the mirror image of state `x`."""
    twin, turn = _joint_mirror(biped, joints)
    count = len(joints)
    index = np.concatenate([np.arange(7), 7 + twin, 7 + count + np.arange(6), 13 + count + twin])
    return index, np.concatenate([_FLIP, [1.0], -_FLIP, turn, _FLIP, -_FLIP, turn])


def _joint_mirror(biped: Biped, joints: list[Link]) -> tuple[Array, Array]:
    """Pair each joint with the one at its mirror image. A joint without a twin stays as it is."""
    to_base = np.linalg.inv(biped.base.rest_pose())
    poses = np.array([to_base @ joint.rest_pose() for joint in joints])
    middle = np.mean([to_base @ sole.rest_pose() for sole in biped.soles], axis=0)[:3, 3]
    places = (poses[:, :3, 3] - middle) / biped.height
    axes = np.einsum("jab,jb->ja", poses[:, :3, :3], [joint.axis for joint in joints])
    slides = np.array([joint.slides for joint in joints])
    depths = np.array([sum(bool(link.joint) for link in joint.lineage()) for joint in joints])

    alignment = (axes * _FLIP) @ axes.T
    mismatch = np.linalg.norm((places * _FLIP)[:, None] - places, axis=2) + 1 - np.abs(alignment)
    mismatch[(depths[:, None] != depths) | (slides[:, None] != slides)] = np.inf
    own, twin = np.arange(len(joints)), mismatch.argmin(axis=1)
    paired = (twin[twin] == own) & (np.maximum(mismatch, mismatch.T)[own, twin] < _TOLERANCE)
    # A mirror reverses the sense of a rotation, but not of a translation.
    sign = np.sign(alignment[own, twin]) * np.where(slides, 1.0, -1.0)
    return np.where(paired, twin, own), np.where(paired, sign, 1.0)
