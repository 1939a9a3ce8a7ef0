"""Where the soles are, seen from the IMU, for many poses at once and without compiled code."""

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.robots.biped import Biped
from halo_impact_detector.robots.tree import Link


class Soles:
    """Forward kinematics from the IMU to both soles."""

    def __init__(self, biped: Biped, joint_names: tuple[str, ...]) -> None:
        left, right, _, imu = biped.chains()
        paths = [_steps(imu, back=True) + _steps(leg) for leg in (left, right)]
        depth = max(sum(link.joint is not None for link, _ in path) for path in paths)
        self._joints = np.zeros((depth, 2), int)
        self._terms = np.zeros((depth, 2, 4, 4, 4))
        """Each joint's (4, 4) pose is these four, weighted by 1, sin q, 1 - cos q and q."""
        self._terms[:, :, 0] = np.eye(4)
        for foot, path in enumerate(paths):
            fixed, level = np.eye(4), -1
            for link, back in path:
                fixed = fixed if back else fixed @ link.offset
                if link.joint is not None:
                    level += 1
                    self._joints[level, foot] = joint_names.index(link.joint)
                    self._terms[level, foot], fixed = fixed @ _motion(link, back), np.eye(4)
                fixed = fixed @ np.linalg.inv(link.offset) if back else fixed
            self._terms[level, foot] = self._terms[level, foot] @ fixed

    def poses(self, q: Array) -> Array:
        """Return the (2, N, 4, 4) poses of the left and right sole, for (N, J) positions."""
        values = q.T[self._joints]
        weights = np.ones((*values.shape, 4))
        weights[..., 1], weights[..., 2], weights[..., 3] = (
            np.sin(values),
            1 - np.cos(values),
            values,
        )
        steps = (weights @ self._terms.reshape(-1, 2, 4, 16)).reshape(*values.shape, 4, 4)
        pose: Array = steps[0]
        for step in steps[1:]:
            pose = pose @ step
        return pose


def _steps(chain: list[Link], back: bool = False) -> list[tuple[Link, bool]]:
    return [(link, back) for link in (chain[::-1] if back else chain)]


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
