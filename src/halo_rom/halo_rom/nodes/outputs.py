"""All that the monitor publishes and prints."""

import math
import time

from diagnostic_msgs.msg import DiagnosticArray
from halo_msgs.msg import PreImpactState
from rclpy.node import Node
from std_msgs.msg import Float64

from halo_impact_detector.events import Frame
from halo_rom.display.lines import status_line, step_line
from halo_rom.monitor.judgement import Judgement
from halo_rom.monitor.monitor import Monitor
from halo_rom.monitor.status import Status
from halo_rom.nodes import messages

_STEP_SCALARS = ("ratio", "reconstruction_error", "surprise")
_FRAME_SCALARS = ("level", "fall_probability", "tilt", "height")
_DIAGNOSTIC_PERIOD = 1.0


class Outputs:
    """The status goes out first, since someone may be waiting to act on it."""

    def __init__(self, node: Node, heartbeat: float, print_steps: bool) -> None:
        self._node, self._heartbeat, self._print_steps = node, heartbeat, print_steps
        self._status_topic = node.create_publisher(*messages.STATUS)
        self._diagnostic_topic = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._scalar_topics = {
            name: node.create_publisher(Float64, f"halo/scalars/{name}", 10)
            for name in (*_STEP_SCALARS, *_FRAME_SCALARS)
        }
        self._prediction_topic = node.create_publisher(*messages.PREDICTIONS)
        self._change: Status | None = None
        self._status_due = self._diagnostic_due = 0.0
        self._start, self._touchdowns, self._roa_exits = math.nan, 0, 0

    def status(self, status: Status) -> None:
        """Publish and print the status if its level or reason is new."""
        if self._note(status):
            self._publish(status)
            self._scalars(level=status.level)
            self._print(status_line(status, start=self._origin()))

    def frame(self, frame: Frame, status: Status) -> None:
        """Report the status after a frame."""
        # Lines count from the first frame, as in `halo replay`.
        self._start = frame.time if not frame.time >= self._start else self._start
        self.status(status)
        self._scalars(
            level=status.level,
            fall_probability=status.fall_probability,
            tilt=frame.tilt,
            height=frame.height,
        )

    def step(self, judgement: Judgement, touchdown: PreImpactState, monitor: Monitor) -> None:
        """Report a judged touchdown."""
        self._note(monitor.status)
        self._publish(monitor.status)
        self._prediction_topic.publish(messages.prediction_message(judgement, touchdown))
        self._scalars(**{name: getattr(judgement, name) for name in _STEP_SCALARS})
        self._touchdowns += 1
        self._roa_exits += judgement.ratio > 1
        feet = monitor.bundle.feet
        self._print(step_line(judgement, monitor.status, feet=feet, start=self._origin()))

    def beat(self, monitor: Monitor, status: Status, model: str) -> None:
        """Send the heartbeat and the diagnostics, if they are due."""
        now = time.monotonic()
        if now >= self._status_due:
            self._publish(status)
        if now >= self._diagnostic_due:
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

    def _note(self, status: Status) -> bool:
        last = self._change
        changed = last is None or (status.level, status.reason) != (last.level, last.reason)
        if changed or (last is not None and status.time < last.time):
            self._change = status
        return changed

    def _publish(self, status: Status) -> None:
        self._status_topic.publish(messages.status_message(status, (self._change or status).time))
        self._status_due = time.monotonic() + self._heartbeat

    def _scalars(self, **values: float) -> None:
        for name, value in values.items():
            if self._scalar_topics[name].get_subscription_count():
                self._scalar_topics[name].publish(Float64(data=float(value)))

    def _origin(self) -> float:
        return 0.0 if math.isnan(self._start) else self._start

    def _print(self, line: str) -> None:
        if self._print_steps:
            print(line, flush=True)
