"""Builds a dataset from the touchdowns of a running robot."""

import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from halo_msgs.msg import MotionFrame, PreImpactState
from rclpy.node import Node
from std_srvs.srv import Trigger

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.events import Frame, Touchdown
from halo_impact_detector.nodes.inbox import Inbox
from halo_impact_detector.nodes.messages import FRAMES, TOUCHDOWNS, read_frame, read_touchdown
from halo_impact_detector.nodes.parameters import declare, parameter
from halo_impact_detector.nodes.runtime import TURN
from halo_impact_detector.robots.robot import load_robot
from halo_rom.nodes.ordering import EventOrder
from halo_train.data.recorded import MOST_TOUCHDOWNS, events_dataset

_FRAME_STRIDE = 10
"""One frame in this many is kept, which is enough to tell a fall."""


@dataclass(frozen=True)
class Settings:
    """The parameters in config/collector.yaml."""

    out: str = parameter("runs/live-data", "A new or empty folder for the dataset")
    robot: str = parameter("g1", "A robot's name or YAML")
    touchdowns: int = parameter(
        MOST_TOUCHDOWNS, "End after this many touchdowns", (1, MOST_TOUCHDOWNS)
    )
    save_period: float = parameter(30.0, "Wall seconds between saves", (1, 3600))


class CollectorNode(Node):
    """Saves now and then, on the service `halo/save_dataset`, and when it ends."""

    def __init__(self) -> None:
        super().__init__("halo_collector")
        self._settings = settings = declare(self, Settings)
        self._robot, self._out = load_robot(settings.robot), Path(settings.out).expanduser()
        try:
            self._out.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise HaloError(f"Cannot make {self._out}: {error.strerror}. Set 'out'.") from error
        if any(self._out.iterdir()):
            raise HaloError(f"{self._out} is not empty. Set 'out' to a new folder.")
        self._events: list[Touchdown | Frame] = []
        self._count, self._frames, self._last_time = 0, 0, np.inf
        self._due = time.monotonic() + settings.save_period
        self._inbox, self._order = Inbox(self, TOUCHDOWNS, FRAMES), EventOrder[Any]()
        self.create_service(Trigger, "halo/save_dataset", self._on_request)

    def work(self) -> bool:
        """Keep what has come. Return False once there is enough."""
        touchdowns, frames = self._inbox.take(TURN)
        for message in self._order.release(touchdowns + frames, time.monotonic()):
            if isinstance(message, MotionFrame):
                self._frames += 1
                self._events += [] if self._frames % _FRAME_STRIDE else [read_frame(message)]
            elif self._count < self._settings.touchdowns:
                self._add(message)
        if time.monotonic() >= self._due:
            self._save()
        return self._count < self._settings.touchdowns

    def destroy_node(self) -> None:
        """Save a last time."""
        self._save()
        super().destroy_node()

    def _add(self, message: PreImpactState) -> None:
        touchdown, robot = read_touchdown(message), self._robot
        fits = message.robot in ("", robot.name) and len(touchdown.state) == len(robot.state_names)
        if not (fits and touchdown.foot < len(robot.feet) and np.isfinite(touchdown.state).all()):
            self._last_time = np.inf
            self.get_logger().warning(
                f"Dropping a touchdown of '{message.robot}' that is no state of {robot.name}. "
                "Check the parameter 'robot'.",
                throttle_duration_sec=10.0,
            )
            return
        # No training pair may span a dropped touchdown or a jump back in time.
        broken = touchdown.after_gap or touchdown.time <= self._last_time
        self._events.append(replace(touchdown, after_gap=bool(broken)))
        self._count, self._last_time = self._count + 1, touchdown.time

    def _save(self) -> str:
        self._due = time.monotonic() + self._settings.save_period
        if self._count:
            events_dataset(self._events, self._robot, self._out.name)[0].save(self._out)
        report = (
            f"Saved {self._count} touchdowns in {self._out}" if self._count else "No touchdowns"
        )
        self.get_logger().info(report)
        return report

    def _on_request(self, request: Any, response: Any) -> Any:
        response.success, response.message = self._count > 0, self._save()
        return response
