"""A biped's centre of mass, seen from its IMU."""

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.robots.biped import Biped
from halo_impact_detector.robots.frames import Frames, path_between
from halo_impact_detector.robots.robot import Robot

_UPPER_SHARE = 0.6
"""How far from the pelvis toward the upper joints' middle a humanoid's mass moves."""


class Centre:
    """Roughly where a biped's mass is, from its joints' places alone, since models may lack masses.

    The IMU is no stand-in for it: some gaits swing the pelvis one way and the trunk the other.
    """

    def __init__(self, robot: Robot, biped: Biped) -> None:
        legs = {link.joint for sole in biped.soles for link in sole.lineage()}
        joints = (robot.joints[name] for name in robot.joint_names if name not in legs)
        known = {None, *robot.joint_names}
        paths = {end: path_between(biped.imu, end) for end in joints}
        upper = [end for end, path in paths.items() if all(s.joint in known for s, _ in path)]
        self._frames = Frames(biped.imu, [biped.base, *(upper or [biped.base])], robot.joint_names)

    def places(self, q: Array) -> Array:
        """Return the (N, 3) centres in the IMU's frame, for (N, J) positions."""
        places = self._frames.poses(q)[..., :3, 3]
        return np.asarray((1 - _UPPER_SHARE) * places[0] + _UPPER_SHARE * places[1:].mean(axis=0))
