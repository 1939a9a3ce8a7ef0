"""The parts of a kinematic tree that make it a biped."""

from dataclasses import dataclass
from itertools import permutations, product

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.robots.tree import Link, common_ancestor, pose

_FOOT_PER_LEG = (0.22, 0.07)
"""A humanoid's usual foot length and width, as shares of its base's height."""


@dataclass(frozen=True, eq=False)
class Biped:
    """Base and soles have x forward, y left and z up in the zero pose, in any model."""

    root: Link
    """The deepest link that carries the other frames. Joints above it do not matter."""
    base: Link
    """The link that both legs hang from: the pelvis."""
    imu: Link
    soles: tuple[Link, Link]
    foot_size: tuple[float, float]
    """Length and width in m of the rectangle, centred on the sole, that meets the ground."""
    height: float
    """Of the base above the soles in the zero pose, m."""

    def chains(self) -> list[list[Link]]:
        """Return the links below the root that lead to the left sole, right sole, base and IMU."""
        depth = len(self.root.lineage())
        return [end.lineage()[depth:] for end in (*self.soles, self.base, self.imu)]


def find_biped(imu: Link, left: Link, right: Link, foot_size: tuple[float, float] | None) -> Biped:
    """Find the base, and which way is up, from the zero pose."""
    root, base = common_ancestor(imu, left, right), common_ancestor(left, right)
    if root is None or base is None:
        raise HaloError("The IMU and the soles are not joined in the model. Check their names.")
    depth = len(base.lineage())
    legs = [[link for link in sole.lineage()[depth:] if link.joint] for sole in (left, right)]
    if not all(legs):
        raise HaloError("The soles are not on two legs. Name one frame on each foot.")
    soles, hips = _positions(left, right), _positions(legs[0][0], legs[1][0])
    leftward, upward = soles[0] - soles[1], (hips - soles).mean(axis=0)
    forward = np.cross(leftward, upward)
    if np.linalg.norm(forward) < 1e-6:
        raise HaloError("The soles must be apart, and below the hips, with all joints at zero.")
    axes = np.stack([forward, np.cross(upward, forward), upward], axis=1)
    axes /= np.linalg.norm(axes, axis=0)
    heights = np.concatenate([_positions(base), hips]) - soles.mean(axis=0)
    height = float((heights @ axes[:, 2]).max())
    size = foot_size or (_FOOT_PER_LEG[0] * height, _FOOT_PER_LEG[1] * height)
    feet = (_upright(left, axes), _upright(right, axes))
    return Biped(root, _upright(base, axes), imu, feet, size, height)


def _positions(*links: Link) -> Array:
    return np.array([link.rest_pose()[:3, 3] for link in links])


def _upright(link: Link, axes: Array) -> Link:
    """Relabel a link's axes so that they come nearest to the columns of `axes`."""
    wanted = link.rest_pose()[:3, :3].T @ axes
    choices = [
        np.eye(3)[:, order] * signs
        for order in permutations(range(3))
        for signs in product((1, -1), repeat=3)
    ]
    turns = [turn for turn in choices if np.linalg.det(turn) > 0]
    return Link(link, pose(np.zeros(3), max(turns, key=lambda turn: np.sum(turn * wanted))))
