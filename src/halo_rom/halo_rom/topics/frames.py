"""TF for a recording: where the robot has got to, by its legs and its IMU alone."""

import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.common.arrays import Array
from halo_impact_detector.events import Frame
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.topics import Fields, section_name, stamp
from halo_rom.monitor.monitor import LONGEST_GAP

TF = "tf"
ODOM, FOOTPRINT, BASE = "halo_odom", "halo_footprint", "halo_base"
"""Names of HALO's own, since the original recording may have an `odom` with other children."""


class Odometry:
    """Adds up the base's velocity. The place drifts, and stays put over a gap in the data."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._place, self._heading, self._time = np.zeros(3), 0.0, -np.inf

    def follow(self, frame: Frame) -> Fields | None:
        """Return the `tf2_msgs/TFMessage` of a frame, or None if it has no pose."""
        robot, state = self._robot, frame.state
        if robot.biped is None:
            still = _transform(frame.time, ODOM, FOOTPRINT, self._place, _turn(0.0))
            return {"transforms": [still]}
        if not np.isfinite(state).all():
            return None
        seconds, self._time = frame.time - self._time, frame.time
        yaw, velocity = rotations.yaw(state[3:7]), state[7 + len(robot.joint_names) :]
        if 0 < seconds < LONGEST_GAP and frame.supported:
            self._place[:2] += seconds * rotations.to_heading(velocity[:2], yaw - self._heading)
            self._heading += seconds * velocity[5]
        back, stance = _turn(-yaw), np.append(rotations.to_heading(-state[:2], yaw), 0.0)
        edges = (
            (ODOM, FOOTPRINT, self._place, _turn(self._heading)),
            (FOOTPRINT, BASE, state[:3] * [0, 0, 1], rotations.multiply(back, state[3:7])),
            (FOOTPRINT, section_name(robot, frame.swing), stance, back),
        )
        return {"transforms": [_transform(frame.time, *edge) for edge in edges]}


def _turn(yaw: float | Array) -> Array:
    return np.array([np.cos(yaw / 2), 0, 0, np.sin(yaw / 2)])


def _transform(time: float, parent: str, child: str, shift: Array, turn: Array) -> Fields:
    return {
        "header": {"stamp": stamp(time), "frame_id": parent},
        "child_frame_id": child,
        "transform": {
            "translation": dict(zip("xyz", shift.tolist(), strict=True)),
            "rotation": dict(zip("wxyz", turn.tolist(), strict=True)),
        },
    }
