"""A robot's kinematic tree, whatever file it came from."""

from dataclasses import dataclass, field

import numpy as np

from halo_impact_detector.common.arrays import Array


@dataclass(frozen=True, eq=False)
class Link:
    """A frame that sits at `offset` in its parent, and then moves about or along `axis`."""

    parent: "Link | None"
    offset: Array = field(default_factory=lambda: np.eye(4))
    """(4, 4) pose in the parent's frame, with the joint at zero."""
    joint: str | None = None
    """None for a link that is fixed to its parent."""
    axis: Array = field(default_factory=lambda: np.zeros(3))
    """(3,) unit vector in this frame."""
    slides: bool = False
    limits: tuple[float, float] = (-np.inf, np.inf)
    """The joint's lowest and highest position, in rad or m."""

    def lineage(self) -> list["Link"]:
        """Return the links from the root down to this one."""
        links = [self]
        while (parent := links[-1].parent) is not None:
            links.append(parent)
        return links[::-1]

    def rest_pose(self) -> Array:
        """Return the (4, 4) pose in the root's frame with all joints at zero."""
        pose = np.eye(4)
        for link in self.lineage():
            pose = pose @ link.offset
        return pose


@dataclass(frozen=True)
class Tree:
    """The named parts of a model."""

    frames: dict[str, Link]
    """Links, bodies and sites."""
    joints: dict[str, Link]
    """Hinges and slides, in the file's order."""


def common_ancestor(*links: Link) -> Link | None:
    """Return the deepest link that carries all of `links`."""
    levels = zip(*(link.lineage() for link in links), strict=False)
    shared = [level[0] for level in levels if len(set(level)) == 1]
    return shared[-1] if shared else None


def pose(position: Array, rotation: Array | None = None) -> Array:
    """Return the (4, 4) matrix of a (3,) position and a (3, 3) rotation."""
    matrix = np.eye(4)
    matrix[:3, 3] = position
    if rotation is not None:
        matrix[:3, :3] = rotation
    return matrix


def from_roll_pitch_yaw(angles: Array) -> Array:
    """Return the (3, 3) rotation of URDF's `rpy`: about the fixed x, then y, then z axis."""
    (cr, cp, cy), (sr, sp, sy) = np.cos(angles), np.sin(angles)
    return np.array(
        [
            [cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr],
            [sy * cp, sy * sp * sr + cy * cr, sy * sp * cr - cy * sr],
            [-sp, cp * sr, cp * cr],
        ]
    )
