"""Draws the robot, its predicted footsteps and the status as standard markers."""

import math
import time
from dataclasses import dataclass

import numpy as np
from halo_msgs.msg import MotionFrame
from rclpy.node import Node
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.nodes.inbox import Inbox
from halo_impact_detector.nodes.messages import FRAMES, read_frame
from halo_impact_detector.nodes.parameters import declare, parameter
from halo_impact_detector.nodes.runtime import TURN
from halo_impact_detector.robots.robot import Robot, load_robot, robot_names
from halo_rom.display.footsteps import predicted_footsteps
from halo_rom.display.robot_drawing import Figure, Footprints
from halo_rom.model.bundle import HORIZON
from halo_rom.monitor.status import Level, Status
from halo_rom.nodes.messages import PREDICTIONS, STATUS, StatusFeed, read_prediction

_TYPES = {"sphere": Marker.SPHERE, "cylinder": Marker.CYLINDER, "box": Marker.CUBE}
_COLOURS = {
    Level.IDLE: (0.35, 0.6, 0.9),
    Level.OK: (0.15, 0.7, 0.35),
    Level.WARNING: (0.95, 0.65, 0.1),
    Level.CRITICAL: (0.9, 0.15, 0.15),
    Level.STALE: (0.55, 0.55, 0.55),
}
_LIFETIME = 1
"""Seconds after which a viewer drops a marker, so that no old status stays on the screen."""


@dataclass(frozen=True)
class Settings:
    """The parameters in config/markers.yaml."""

    robot: str = parameter("", "A robot's name or YAML. Empty takes the name in the messages")
    frame: str = parameter("base_footprint", "The frame on the floor below the robot's base")
    rate: float = parameter(15.0, "Most updates a second", (1, 50))


class MarkerNode(Node):
    """Publishes `halo/markers` while anyone listens."""

    def __init__(self) -> None:
        super().__init__("halo_markers")
        self._settings = declare(self, Settings)
        self._robot: Robot | None = None
        self._body: list[Marker] = []
        if self._settings.robot:
            self._use(load_robot(self._settings.robot))
        self._inbox = Inbox(self, FRAMES, PREDICTIONS, STATUS)
        self._topic = self.create_publisher(MarkerArray, "halo/markers", 1)
        self._footprints, self._state = Footprints(), np.empty(0)
        self._feed, self._due = StatusFeed(), 0.0

    def work(self) -> bool:
        """Follow the robot, and draw when it is time."""
        frames, predictions, statuses = self._inbox.take(TURN)
        status, now = self._feed.latest(statuses), time.monotonic()
        for message in frames:
            self._follow(message)
        for judgement in map(read_prediction, predictions[-1:]):
            if self._fits(judgement.touchdown.state) and self._robot is not None:
                steps = predicted_footsteps(self._robot, judgement)
                self._footprints.place(steps, judgement.touchdown.state)
        if now >= self._due and self._topic.get_subscription_count():
            self._due = now + 1 / self._settings.rate
            self._topic.publish(MarkerArray(markers=self._draw(status)))
        return True

    def _use(self, robot: Robot) -> None:
        self._robot, self._figure = robot, Figure(robot)
        self._body = [
            self._marker("robot", index, _TYPES[shape.kind], shape.size, shape.colour)
            for index, shape in enumerate(self._figure.shapes)
        ]

    def _fits(self, state: Array) -> bool:
        robot = self._robot
        biped = robot is not None and robot.gap is None and len(state) == len(robot.state_names)
        return biped and bool(np.isfinite(state).all())

    def _follow(self, message: MotionFrame) -> None:
        if self._robot is None and message.robot in robot_names():
            self._use(load_robot(message.robot))
        frame = read_frame(message)
        if self._fits(frame.state) and self._robot is not None:
            self._state = frame.state
            self._footprints.advance(frame, len(self._robot.joint_names))

    def _draw(self, status: Status) -> list[Marker]:
        level = status.level
        text = self._marker(
            "status", 0, Marker.TEXT_VIEW_FACING, (0, 0, 0.1), (*_COLOURS[level], 1)
        )
        ratio = "" if math.isnan(status.ratio) else f"\nV/c* {status.ratio:.2f}"
        text.text, text.pose.position.z = f"{level.name}\n{status.reason}{ratio}", 1.6
        markers = [text, *self._footsteps(level)]
        if self._body and self._state.size:
            for marker, pose in zip(self._body, self._figure.poses(self._state), strict=True):
                markers.append(_placed(marker, pose))
        return markers

    def _footsteps(self, level: Level) -> list[Marker]:
        steps = self._footprints.steps[: 0 if level == Level.STALE else None]
        markers = []
        for index, (x, y, yaw, _) in enumerate(steps):
            colour = (*_COLOURS[level], 0.9 - 0.6 * index / len(steps))
            marker = self._marker("footsteps", index, Marker.CUBE, (0.2, 0.07, 0.004), colour)
            pose = np.array([x, y, 0, math.cos(yaw / 2), 0, 0, math.sin(yaw / 2)])
            markers.append(_placed(marker, pose))
        for index in range(len(steps), HORIZON):
            markers.append(Marker(ns="footsteps", id=index, action=Marker.DELETE))
            markers[-1].header.frame_id = self._settings.frame
        return markers

    def _marker(
        self, group: str, index: int, kind: int, size: Array | tuple, colour: Array | tuple
    ) -> Marker:
        # With a stamp of zero, a viewer takes the frame's latest pose.
        marker = Marker(ns=group, id=index, type=kind, frame_locked=True)
        marker.header.frame_id, marker.lifetime.sec = self._settings.frame, _LIFETIME
        marker.scale.x, marker.scale.y, marker.scale.z = map(float, size)
        marker.color = ColorRGBA(**dict(zip("rgba", map(float, colour), strict=True)))
        return marker


def _placed(marker: Marker, pose: Array) -> Marker:
    shift, turn = marker.pose.position, marker.pose.orientation
    shift.x, shift.y, shift.z, turn.w, turn.x, turn.y, turn.z = pose.tolist()
    return marker
