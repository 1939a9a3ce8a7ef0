"""All that the monitor publishes and prints."""

import math
import time

from diagnostic_msgs.msg import DiagnosticArray
from halo_msgs.msg import PreImpactState
from rclpy.node import Node
from std_msgs.msg import Float64

from halo_impact_detector.events import Frame
from halo_impact_detector.nodes.messages import filled
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.topics import Fields
from halo_rom.display.lines import status_line, step_line, summary_line
from halo_rom.monitor.judgement import Judgement
from halo_rom.monitor.monitor import Monitor
from halo_rom.monitor.status import Level, Status
from halo_rom.nodes import messages
from halo_rom.topics.verdicts import LANDINGS, SCALARS, Verdicts

_DIAGNOSTIC_PERIOD = 1.0


class Outputs:
    """Gives `Verdicts` its publishers, and adds the diagnostics and the printed lines."""

    def __init__(self, node: Node, heartbeat: float, print_steps: bool) -> None:
        self._node, self._print_steps = node, print_steps
        self._verdicts = Verdicts(self._send, time.monotonic, heartbeat)
        self._diagnostic_topic = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        scalars = [(Float64, topic, 10) for topic in SCALARS.values()]
        self._topics = {
            topic: node.create_publisher(kind, topic, qos)
            for kind, topic, qos in (
                messages.STATUS,
                *scalars,
                messages.LANDINGS,
                messages.PREDICTIONS,
            )
        }
        self._diagnostic_due = 0.0
        self._start, self._touchdowns, self._roa_exits = math.nan, 0, 0
        self._steps_ok = 0
        self._first_critical: float | None = None

    def status(self, status: Status) -> None:
        """Publish and print the status if its level or reason is new."""
        self._note(status)
        if self._verdicts.status(status):
            self._print(status_line(status, start=self._origin()))

    def frame(self, frame: Frame, status: Status) -> None:
        """Report the status after a frame."""
        # Lines count from the first frame, as in `halo replay`.
        self._start = frame.time if not frame.time >= self._start else self._start
        self.status(status)
        self._verdicts.frame(frame, status)

    def step(
        self, judgement: Judgement, touchdown: PreImpactState, monitor: Monitor, robot: Robot | None
    ) -> None:
        """Report a judged touchdown. Its landings need the robot's kinematics."""
        self._verdicts.step(judgement, monitor.status, touchdown, touchdown.header)
        if robot is not None and self._topics[LANDINGS].get_subscription_count():
            self._verdicts.landings(judgement, robot, touchdown.header)
        self._note(monitor.status)
        self._touchdowns += 1
        self._steps_ok += monitor.status.level == Level.OK
        self._roa_exits += judgement.ratio > 1
        feet = monitor.bundle.feet
        self._print(step_line(judgement, monitor.status, feet=feet, start=self._origin()))

    def finish(self, status: Status, monitor: Monitor) -> None:
        """Publish the last status, and print the summary in its place."""
        self._verdicts.status(status)
        summary = {
            "touchdowns": self._touchdowns,
            "touchdown_levels": {Level.OK.name: self._steps_ok},
            "roa_exits": self._roa_exits,
            "first_critical_time": self._first_critical,
            "fall_warning": monitor.fall_method,
        }
        self._print(summary_line(summary))

    def beat(self, monitor: Monitor, status: Status, model: str) -> None:
        """Send the heartbeat and the diagnostics, if they are due."""
        self._verdicts.beat(status)
        if (now := time.monotonic()) >= self._diagnostic_due:
            self._diagnostic_due = max(self._diagnostic_due, now - 0.1) + _DIAGNOSTIC_PERIOD
            entry = messages.diagnostic_message(
                status,
                f"{self._node.get_fully_qualified_name().lstrip('/')}: gait",
                monitor.bundle.robot,
                model=model,
                fall_warning=monitor.fall_method,
                touchdowns=self._touchdowns,
                roa_exits=self._roa_exits,
            )
            message = DiagnosticArray(status=[entry])
            message.header.stamp = self._node.get_clock().now().to_msg()
            self._diagnostic_topic.publish(message)

    def _send(self, topic: str, fields: Fields) -> None:
        publisher = self._topics[topic]
        if publisher.msg_type is not Float64 or publisher.get_subscription_count():
            publisher.publish(filled(publisher.msg_type(), fields))

    def _note(self, status: Status) -> None:
        if status.level == Level.CRITICAL and self._first_critical is None:
            self._first_critical = status.time - self._origin()

    def _origin(self) -> float:
        return 0.0 if math.isnan(self._start) else self._start

    def _print(self, line: str) -> None:
        if self._print_steps:
            print(line, flush=True)
