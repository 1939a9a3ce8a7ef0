"""Where links are, seen from another, for many poses at once and without compiled code."""

from collections.abc import Sequence

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.robots.tree import Link


class Frames:
    """Forward kinematics from one link to E links."""

    def __init__(self, start: Link, ends: Sequence[Link], joint_names: Sequence[str]) -> None:
        paths = [path_between(start, end) for end in ends]
        depth = max(1, *(sum(link.joint is not None for link, _ in path) for path in paths))
        self._joints = np.zeros((depth, len(ends)), int)
        self._terms = np.zeros((depth, len(ends), 4, 4, 4))
        """Each joint's (4, 4) pose is these four, weighted by 1, sin q, 1 - cos q and q."""
        self._terms[:, :, 0] = np.eye(4)
        for end, path in enumerate(paths):
            fixed, level = np.eye(4), -1
            for link, back in path:
                fixed = fixed if back else fixed @ link.offset
                if link.joint is not None:
                    level += 1
                    self._joints[level, end] = joint_names.index(link.joint)
                    self._terms[level, end], fixed = fixed @ _motion(link, back), np.eye(4)
                fixed = fixed @ np.linalg.inv(link.offset) if back else fixed
            self._terms[level, end] = self._terms[level, end] @ fixed

    def poses(self, q: Array) -> Array:
        """Return the (E, N, 4, 4) poses, for (N, J) positions."""
        values = q.T[self._joints]
        weights = np.ones((*values.shape, 4))
        weights[..., 1], weights[..., 2], weights[..., 3] = (
            np.sin(values),
            1 - np.cos(values),
            values,
        )
        terms = self._terms.reshape(*self._joints.shape, 4, 16)
        steps = (weights @ terms).reshape(*values.shape, 4, 4)
        pose: Array = steps[0]
        for step in steps[1:]:
            pose = pose @ step
        return pose


def path_between(start: Link, end: Link) -> list[tuple[Link, bool]]:
    """Return the links from one to the other, and whether each is passed toward the root."""
    up, down = start.lineage(), end.lineage()
    back = [(link, True) for link in up[::-1] if link not in down]
    return back + [(link, False) for link in down if link not in up]


def _motion(link: Link, back: bool) -> Array:
    """Return the four terms of a joint's own motion, by Rodrigues' formula."""
    terms, axis = np.zeros((4, 4, 4)), -link.axis if back else link.axis
    terms[0] = np.eye(4)
    if link.slides:
        terms[3, :3, 3] = axis
    else:
        terms[1, :3, :3] = np.cross(np.eye(3), axis)
        terms[2] = terms[1] @ terms[1]
    return terms
