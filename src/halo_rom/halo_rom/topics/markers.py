"""The robot, its predicted footsteps and the status, as standard markers."""

import math
from collections.abc import Iterable

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.events import Frame
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.topics import Fields
from halo_rom.display.footsteps import predicted_footsteps
from halo_rom.display.robot_drawing import Figure, Footprints
from halo_rom.model.bundle import HORIZON
from halo_rom.monitor.judgement import Judgement
from halo_rom.monitor.status import Level, Status

MARKERS = "halo/markers"
_TYPES = {"box": 1, "sphere": 2, "cylinder": 3, "text": 9}
"""The constants of `visualization_msgs/Marker`, as is the next."""
_DELETE = 2
_COLOURS = {
    Level.IDLE: (0.35, 0.6, 0.9),
    Level.OK: (0.15, 0.7, 0.35),
    Level.WARNING: (0.95, 0.65, 0.1),
    Level.CRITICAL: (0.9, 0.15, 0.15),
    Level.STALE: (0.55, 0.55, 0.55),
}
_TEXT_HEIGHT = 1.6
_LIFETIME = 1
"""Seconds after which a viewer drops a marker, so that no old status stays on the screen."""


class Scene:
    """All is drawn in `frame`, on the floor below the base. Without a biped, only the status is."""

    def __init__(self, frame: str, robot: Robot | None = None) -> None:
        self.robot, self._frame = robot, frame
        self._figure = None if robot is None else Figure(robot)
        self._body = [
            self._marker("robot", index, shape.kind, shape.size, shape.colour)
            for index, shape in enumerate(self._figure.shapes if self._figure else [])
        ]
        self._footprints, self._state = Footprints(), np.empty(0)

    def follow(self, frame: Frame) -> None:
        """Move the robot on."""
        if self.robot is not None and self._fits(frame.state):
            self._state = frame.state
            self._footprints.advance(frame, len(self.robot.joint_names))

    def place(self, judgement: Judgement) -> None:
        """Put down the footsteps predicted from a touchdown."""
        state = judgement.touchdown.state
        if self.robot is not None and self._fits(state):
            self.place_steps(predicted_footsteps(self.robot, judgement), state)

    def place_steps(self, steps: Array, state: Array) -> None:
        """Put down (N, 4) x, y, yaw and foot, in the section frame of a touchdown's state."""
        if self._fits(state):
            self._footprints.place(steps, state)

    def anchor(self) -> Fields:
        """Return a `geometry_msgs/TransformStamped` that makes the frame known to TF.

        It gives the frame a child and no parent, which a simulator or a user's odometry may give.
        """
        return {
            "header": {"frame_id": self._frame},
            "child_frame_id": f"{self._frame}_halo_status",
            "transform": {"translation": {"z": _TEXT_HEIGHT}},
        }

    def draw(self, status: Status) -> Fields:
        """Return the `visualization_msgs/MarkerArray` of the present moment."""
        level = status.level
        ratio = "" if math.isnan(status.ratio) else f"\nV/c* {status.ratio:.2f}"
        # RViz takes a text's scale.x for the width of a space, and makes it a metre if it is 0.
        text = self._marker("status", 0, "text", (0.04, 0, 0.1), (*_COLOURS[level], 1))
        text["text"] = f"{level.name}\n{status.reason}{ratio}"
        markers = [_placed(text, [0.0, 0.0, _TEXT_HEIGHT, 1.0, 0.0, 0.0, 0.0])]
        markers += self._footsteps(level)
        if self._figure is not None and self._body and self._state.size:
            markers += map(_placed, self._body, self._figure.poses(self._state).tolist())
        return {"markers": markers}

    def _fits(self, state: Array) -> bool:
        robot = self.robot
        biped = robot is not None and robot.gap is None and len(state) == len(robot.state_names)
        return biped and bool(np.isfinite(state).all())

    def _footsteps(self, level: Level) -> list[Fields]:
        steps = self._footprints.steps[: 0 if level == Level.STALE else None].tolist()
        markers = []
        for index, (x, y, yaw, _) in enumerate(steps):
            colour = (*_COLOURS[level], 0.9 - 0.6 * index / len(steps))
            marker = self._marker("footsteps", index, "box", (0.2, 0.07, 0.004), colour)
            pose = [x, y, 0.0, math.cos(yaw / 2), 0.0, 0.0, math.sin(yaw / 2)]
            markers.append(_placed(marker, pose))
        gone = {"header": {"frame_id": self._frame}, "ns": "footsteps", "action": _DELETE}
        return markers + [gone | {"id": index} for index in range(len(steps), HORIZON)]

    def _marker(
        self, group: str, index: int, kind: str, size: Iterable[float], colour: Iterable[float]
    ) -> Fields:
        # With a stamp of zero, a viewer takes the frame's latest pose.
        return {
            "header": {"frame_id": self._frame},
            "ns": group,
            "id": index,
            "type": _TYPES[kind],
            "frame_locked": True,
            "lifetime": {"sec": _LIFETIME},
            "scale": dict(zip("xyz", map(float, size), strict=True)),
            "color": dict(zip("rgba", map(float, colour), strict=True)),
        }


def _placed(marker: Fields, pose: list[float]) -> Fields:
    x, y, z, qw, qx, qy, qz = pose
    turn = {"w": qw, "x": qx, "y": qy, "z": qz}
    return marker | {"pose": {"position": {"x": x, "y": y, "z": z}, "orientation": turn}}
