"""The detector node: joint and IMU messages in, touchdowns and frames out."""

import math
import time
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Imu, JointState
from std_msgs.msg import String

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.detection.detector import Detector
from halo_impact_detector.events import Touchdown
from halo_impact_detector.live.correction import LiveCorrection
from halo_impact_detector.nodes import messages
from halo_impact_detector.nodes.inbox import Inbox
from halo_impact_detector.nodes.parameters import declare, parameter
from halo_impact_detector.nodes.runtime import TURN
from halo_impact_detector.recordings.bags.sensor_messages import JointStateParser, parse_imu
from halo_impact_detector.recordings.checks.checker import Checker
from halo_impact_detector.recordings.joints import match, recorded_robot
from halo_impact_detector.recordings.mapping.schema import read_columns
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.pairing import Pairing
from halo_impact_detector.robots.robot import Robot, load_robot, robot_names
from halo_impact_detector.samples import Samples

_SENSOR_QOS = QoSProfile(depth=1000, reliability=ReliabilityPolicy.BEST_EFFORT)
"""The sensor-data profile with a longer queue, since its 5 places last only 10 ms."""
_PATIENCE = 2.0
"""Seconds of messages that give no sample, until a warning."""


@dataclass(frozen=True)
class Settings:
    """The parameters in config/detector.yaml."""

    robot: str = parameter("", "A robot's name or YAML. Empty recognises a built-in one")
    check: bool = parameter(
        True, "Check the sensors against each other, and report on halo/contradiction"
    )
    columns: str = parameter(
        "", "A mapping's YAML that corrects orders, units and offsets, as --columns does"
    )


class DetectorNode(Node):
    """It goes by the messages' stamps alone, and starts afresh when they jump."""

    def __init__(self) -> None:
        super().__init__("halo_detector")
        settings = declare(self, Settings)
        self._given = load_robot(settings.robot) if settings.robot else None
        self._check, self._columns = settings.check, read_columns(settings.columns or None)
        # The first detector of each kind loads compiled code, which no sample should wait for.
        for robot in [self._given] if self._given else map(load_robot, robot_names()):
            self._detector = Detector(robot)
        self._pairing = Pairing(robot.imu is not None)
        self._stream: tuple[LiveCorrection, Checker] | None = None
        self._explained = False
        self._layout = lru_cache(maxsize=16)(self._find_layout)
        self._sequence, self._unpaired_since = 0, math.inf
        self._parse_joints = JointStateParser()
        self._inbox = Inbox(
            self,
            (JointState, "joint_states", _SENSOR_QOS),
            (Imu, "imu/data", _SENSOR_QOS),
            raw=True,
        )
        self._contradiction_topic = self.create_publisher(*messages.CONTRADICTION)
        self._touchdown_topic = self.create_publisher(*messages.TOUCHDOWNS)
        self._frame_topic = self.create_publisher(*messages.FRAMES)

    def work(self) -> bool:
        """Detect in the messages that have come."""
        joint_states, imus = self._inbox.take(TURN)
        for data in joint_states:
            self._add_joints(data)
        for imu in map(parse_imu, imus):
            values = imu.values.tolist()
            self._pairing.add_imu(imu.stamp / 10**9, values if imu.oriented else [math.nan] * 10)
        samples = self._pairing.take()
        if samples is None:
            if joint_states or imus:
                self._warn_if_stuck()
            return True
        self._unpaired_since, robot = math.inf, self._detector.robot
        for event in self._detector.update(self._checked(samples, robot))[0]:
            self._sequence += 1
            if isinstance(event, Touchdown):
                message = messages.touchdown_message(event, robot, self._sequence)
                self._touchdown_topic.publish(message)
            else:
                self._frame_topic.publish(messages.frame_message(event, robot, self._sequence))
        return True

    def _checked(self, samples: Samples, robot: Robot) -> Samples:
        """Return the corrected samples, and publish any change in whether they agree."""
        if self._stream is None:
            self._stream = LiveCorrection(self._columns, robot, Notes()), Checker(robot)
            self._contradiction_topic.publish(String())
        correct, checker = self._stream
        samples = correct(samples)
        for _, reason in checker.update(samples) if self._check else []:
            self._contradiction_topic.publish(String(data=reason))
            if reason and not self._explained:
                self._explained = True
                for finding in checker.findings(self._columns.given):
                    hint = "\nThis node takes that file as `columns`." if finding.mapping else ""
                    self.get_logger().error(finding.text + hint)
        return samples

    def _add_joints(self, data: bytes) -> None:
        stamp, names, *fields = self._parse_joints(data)
        layout = self._layout(names)
        if layout is None:
            return
        robot, places = layout
        if robot is not self._detector.robot and robot != self._detector.robot:
            self._detector, self._pairing = Detector(robot), Pairing(robot.imu is not None)
            self._stream, self._explained = None, False
        position, velocity = (
            values[places].tolist() if len(values) == len(names) else [math.nan] * len(places)
            for values in fields
        )
        self._pairing.add_joints(stamp / 10**9, position + velocity)

    def _find_layout(self, names: tuple[str, ...]) -> tuple[Robot, Array] | None:
        """Return the robot, and the places of its joints among `names`."""
        notes = Notes()
        try:
            robot = recorded_robot(self._given, names, notes)
        except HaloError as error:
            self.get_logger().warning(f"Ignoring some joint_states messages. {error}")
            return None
        self.get_logger().info(" ".join([f"Watching {robot.name}.", *notes.lines()]))
        return robot, np.array(list(match(robot, names).values()))

    def _warn_if_stuck(self) -> None:
        now = time.monotonic()
        self._unpaired_since = min(self._unpaired_since, now)
        if now - self._unpaired_since > _PATIENCE:
            self.get_logger().warning(
                "Messages come, but they make no samples. Check that joint_states and imu/data "
                "are both published, with stamps that advance on the same clock.",
                throttle_duration_sec=10.0,
            )
