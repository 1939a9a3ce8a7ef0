"""The monitor node: touchdowns and frames in, predictions and a status out."""

import math
import time
from dataclasses import dataclass, replace
from typing import Any

from halo_msgs.msg import MotionFrame, PreImpactState
from rcl_interfaces.msg import SetParametersResult
from rclpy.lifecycle import TransitionCallbackReturn
from rclpy.parameter import Parameter

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.nodes.inbox import Inbox
from halo_impact_detector.nodes.messages import (
    CONTRADICTION,
    FRAMES,
    TOUCHDOWNS,
    read_frame,
    read_touchdown,
    to_seconds,
)
from halo_impact_detector.nodes.parameters import declare, parameter
from halo_impact_detector.nodes.runtime import TURN
from halo_impact_detector.robots.robot import Robot, load_robot, robot_names
from halo_rom.display.lines import fall_method_note
from halo_rom.model.bundle import Bundle, default_bundle, load_bundle
from halo_rom.monitor.monitor import Monitor
from halo_rom.monitor.status import Level, Status
from halo_rom.nodes.lifecycle import TolerantLifecycleNode
from halo_rom.nodes.ordering import EventOrder
from halo_rom.nodes.outputs import Outputs

_DEFAULT_ROBOT = "g1"


@dataclass(frozen=True)
class Settings:
    """The parameters in config/monitor.yaml."""

    model: str = parameter(
        "", "A bundle's folder or a shipped name. Empty takes the robot's, or a G1's", live=True
    )
    robot: str = parameter("", "A robot's name or YAML that the bundle must fit. Empty takes any")
    autostart: bool = parameter(False, "Configure and activate at start")
    timeout: float = parameter(0.2, "Wall seconds without a frame until STALE", (0.05, 60))
    touchdown_timeout: float = parameter(
        1.5, "Wall seconds until STALE when only touchdowns are published", (0.05, 60)
    )
    heartbeat: float = parameter(0.1, "Wall seconds between unchanged statuses", (0.04, 1))
    print_steps: bool = parameter(True, "Print a line for each step and each change of status")


class MonitorNode(TolerantLifecycleNode):
    """Configuring loads the bundle. Once activated, it reads STALE whenever it is not active."""

    def __init__(self) -> None:
        super().__init__("halo_monitor")
        self._settings = declare(self, Settings)
        self._robot = load_robot(self._settings.robot) if self._settings.robot else None
        self._inbox, self._order = Inbox(self, TOUCHDOWNS, FRAMES, CONTRADICTION), EventOrder[Any]()
        self._contradiction = ""
        self._monitor: Monitor | None = None
        self._loaded = ""
        self._bodies: dict[int, Robot] = {}
        """The robots whose landings can be worked out, by the size of their states."""
        self._outputs: Outputs | None = None
        self._active, self._frame_arrival = False, -math.inf
        self._silent_at, self._timeout = math.inf, self._settings.timeout
        self._status = Status(0.0, Level.STALE, "no data yet")
        self.add_on_set_parameters_callback(self._swap)
        if self._settings.autostart:
            # Loaded outside the transition, so that a bad bundle ends the process with its cause.
            self._monitor = self._load(self._settings.model)
            self.trigger_configure()
            self.trigger_activate()

    def on_configure(self, state: Any) -> TransitionCallbackReturn:
        """Load the bundle."""
        try:
            self._monitor = self._monitor or self._load(self._settings.model)
        except HaloError as error:
            self.get_logger().error(str(error))
            return TransitionCallbackReturn.FAILURE
        return TransitionCallbackReturn.SUCCESS

    def on_activate(self, state: Any) -> TransitionCallbackReturn:
        """Start judging, with no memory of earlier data."""
        assert self._monitor is not None
        settings = self._settings
        self._outputs = self._outputs or Outputs(self, settings.heartbeat, settings.print_steps)
        self._monitor.reset()
        self._active, self._order, self._silent_at = True, EventOrder(), math.inf
        self._stale("no data yet")
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, state: Any) -> TransitionCallbackReturn:
        """Stop judging. The last status stays on the topic, so it must not be OK."""
        if self._active and self._outputs is not None and self._monitor is not None:
            self._active = False
            self._status = Status(self._status.time, Level.STALE, "the monitor is not active")
            self._outputs.finish(self._status, self._monitor)
        return TransitionCallbackReturn.SUCCESS

    def on_cleanup(self, state: Any) -> TransitionCallbackReturn:
        """Drop the bundle."""
        self._monitor = None
        return self.on_deactivate(state)

    def on_shutdown(self, state: Any) -> TransitionCallbackReturn:
        """Stop for good."""
        return self.on_cleanup(state)

    def destroy_node(self) -> None:
        """Tell the subscribers that nothing is watching any more."""
        self.on_deactivate(None)
        super().destroy_node()

    def work(self) -> bool:
        """Judge what has come. Silence goes by the wall clock, since a dead source stops /clock."""
        deadline = min(self._silent_at, self._order.deadline) if self._active else math.inf
        touchdowns, frames, doubts = self._inbox.take(min(TURN, deadline - time.monotonic()))
        monitor, outputs, now = self._monitor, self._outputs, time.monotonic()
        if doubts and doubts[-1].data != self._contradiction:
            self._contradiction = doubts[-1].data
            if monitor is not None:
                monitor.reset()
        if not self._active or monitor is None or outputs is None:
            return True
        released = self._order.release(touchdowns + frames, now)
        for message in released:
            self._judge(message, monitor, outputs)
        if frames:
            self._frame_arrival = now
        if released:
            framed = now - self._frame_arrival < self._settings.touchdown_timeout
            self._timeout = self._settings.timeout if framed else self._settings.touchdown_timeout
            self._silent_at = now + self._timeout
        elif now >= self._silent_at:
            self._silent_at, self._status = math.inf, monitor.on_silence(self._timeout)
            outputs.status(self._status)
            if not self.count_publishers(self.resolve_topic_name(CONTRADICTION[1])):
                self._contradiction = ""  # The next source may be another.
        outputs.beat(monitor, self._status, self._loaded)
        return True

    def _judge(self, message: PreImpactState | MotionFrame, monitor: Monitor, out: Outputs) -> None:
        robot = monitor.bundle.robot
        if self._contradiction:
            self._status = replace(self._status, time=to_seconds(message.header.stamp))
            self._stale(self._contradiction)
        elif message.robot and message.robot not in monitor.bundle.info.builds:
            self._stale(f"the data is from '{message.robot}', and the bundle is for '{robot}'")
        elif isinstance(message, MotionFrame):
            frame = read_frame(message)
            self._status = monitor.on_frame(frame)
            out.frame(frame, self._status)
        else:
            judgement, self._status = monitor.on_touchdown(read_touchdown(message)), monitor.status
            if judgement is None:
                out.status(self._status)
            else:
                out.step(judgement, message, monitor, self._bodies.get(len(message.state)))

    def _stale(self, reason: str) -> None:
        self._status = Status(self._status.time, Level.STALE, reason)
        if self._outputs is not None:
            self._outputs.status(self._status)

    def _load(self, model: str) -> Monitor:
        robot = self._robot or load_robot(_DEFAULT_ROBOT)
        model = model or default_bundle(robot) or robot.name
        monitor = Monitor(load_bundle(model, self._robot))
        old, new = (self._monitor or monitor).bundle, monitor.bundle
        if all(new.info.builds.get(name) != names for name, names in old.info.builds.items()):
            raise HaloError(
                f"{model} is for '{new.robot}' with {len(new.state_names)} state values, and this "
                f"monitor watches '{old.robot}' with {len(old.state_names)}."
            )
        self.get_logger().info(f"Loaded {model}. {fall_method_note(monitor.fall_method)}".rstrip())
        bodies = [self._robot] if self._robot else self._known_robots(new)
        self._loaded, self._bodies = model, {len(body.state_names): body for body in bodies}
        return monitor

    def _known_robots(self, bundle: Bundle) -> list[Robot]:
        try:
            built_in = [load_robot(name) for name in bundle.info.builds if name in robot_names()]
            return built_in or [bundle.load_robot()]
        except HaloError:
            self.get_logger().info("For halo/landings, set the parameter `robot` to its YAML.")
            return []

    def _swap(self, parameters: list[Parameter]) -> SetParametersResult:
        for model in (entry.value for entry in parameters if entry.name == "model"):
            try:
                self._monitor = self._monitor and self._load(model)
            except HaloError as error:
                self.get_logger().error(f"Keeping {self._loaded}. {error}")
                return SetParametersResult(successful=False, reason=str(error))
            self._settings = replace(self._settings, model=model)
        return SetParametersResult(successful=True)
