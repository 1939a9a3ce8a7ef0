"""Draws the robot, its predicted footsteps and the status as standard markers."""

import time
from dataclasses import dataclass

import numpy as np
from geometry_msgs.msg import TransformStamped
from halo_msgs.msg import LandingPrediction, MotionFrame, PreImpactState
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from visualization_msgs.msg import MarkerArray

from halo_impact_detector.nodes.inbox import Inbox
from halo_impact_detector.nodes.messages import FRAMES, filled, read_frame
from halo_impact_detector.nodes.parameters import declare, parameter
from halo_impact_detector.nodes.runtime import TURN
from halo_impact_detector.robots.robot import load_robot, robot_names
from halo_rom.nodes.messages import LANDINGS, PREDICTIONS, STATUS, StatusFeed, read_prediction
from halo_rom.topics.markers import MARKERS, Scene

try:
    from tf2_msgs.msg import TFMessage
except ImportError:  # Every ROS install has it, but the ROS wheels do not.
    TFMessage = None

_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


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
        self._settings = settings = declare(self, Settings)
        self._scene = Scene(settings.frame, load_robot(settings.robot) if settings.robot else None)
        self._inbox = Inbox(self, FRAMES, PREDICTIONS, LANDINGS, STATUS)
        self._topic = self.create_publisher(MarkerArray, MARKERS, 1)
        self._feed, self._due = StatusFeed(), 0.0
        self._touchdown: PreImpactState | None = None
        self._landings: LandingPrediction | None = None
        if TFMessage is not None:
            anchor = filled(TransformStamped(), self._scene.anchor())
            self._tf = self.create_publisher(TFMessage, "/tf_static", _LATCHED)
            self._tf.publish(TFMessage(transforms=[anchor]))

    def work(self) -> bool:
        """Follow the robot, and draw when it is time."""
        frames, predictions, landings, statuses = self._inbox.take(TURN)
        status, now = self._feed.latest(statuses), time.monotonic()
        for message in frames:
            self._follow(message)
        for message in predictions[-1:]:
            self._touchdown = message.touchdown
            self._scene.place(read_prediction(message))
        for message in landings[-1:]:
            self._landings = message
        self._prefer_landings()
        if now >= self._due and self._topic.get_subscription_count():
            self._due = now + 1 / self._settings.rate
            self._topic.publish(filled(MarkerArray(), self._scene.draw(status)))
        return True

    def _follow(self, message: MotionFrame) -> None:
        if self._scene.robot is None and message.robot in robot_names():
            self._scene = Scene(self._settings.frame, load_robot(message.robot))
        self._scene.follow(read_frame(message))

    def _prefer_landings(self) -> None:
        """Draw the monitor's own landings, if it has any, in place of its decoded states' feet."""
        touchdown, message = self._touchdown, self._landings
        if touchdown and message and message.header.stamp == touchdown.header.stamp:
            steps = np.array([(step.x, step.y, step.yaw, step.foot) for step in message.landings])
            self._scene.place_steps(steps.reshape(-1, 4), np.array(touchdown.state))
            self._landings = None
