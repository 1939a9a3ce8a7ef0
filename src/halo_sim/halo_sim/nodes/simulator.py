"""The simulator node: one robot under its policy, publishing what its sensors read."""

import math
import time
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from geometry_msgs.msg import Twist
from halo_msgs.srv import Push
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from rclpy.node import Node
from std_srvs.srv import Trigger

from halo_impact_detector.nodes.parameters import SEEDS, declare, parameter
from halo_impact_detector.nodes.runtime import TURN
from halo_impact_detector.nodes.sensors import LINGER, Audience, ClockPublisher, SensorPublisher
from halo_impact_detector.recordings.pacing import Pacer
from halo_rom.model.bundle import load_bundle
from halo_sim.nodes.tf import TfPublisher
from halo_sim.rendering.window import Window, has_display
from halo_sim.running.condition_options import FLAWS_HELP, OPTIONS, sim_options
from halo_sim.running.odometer import Odometer
from halo_sim.running.subject import load_subject
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.pushes import parse_push
from halo_sim.simulation.transforms import FrameTree

_LARGEST_FORCE, _LARGEST_SPEED = 1e5, 100.0
_UNSET = -100.0
"""A parameter has no empty value, and no condition can be this."""


def _condition(name: str) -> Any:
    return parameter(_UNSET, f"{OPTIONS[name].help}. {_UNSET:g} leaves it")


@dataclass(frozen=True)
class Settings:
    """The parameters in config/simulator.yaml."""

    system: str = parameter(
        "", "A built-in system or a robot's YAML. Empty takes the model's, or g1"
    )
    policy: str = parameter("", "A policy's file or folder. Empty takes the shipped policy")
    model: str = parameter("", "A bundle to check. Its robot and its policy are the defaults")
    plugin: str = parameter("", "A Python file that supplies the policy's observation terms")
    robot_model: str = parameter("", "Your own MJCF or URDF of the robot")
    seed: int = parameter(0, "Seed of the start, the sensor noise and the flaws", SEEDS)
    duration: float = parameter(0.0, "Simulated seconds to run for. 0 runs for ever", (0, 1e9))
    rate: float = parameter(1.0, "Speed as a multiple of real time", (0.01, 100))
    push: str = parameter("", "FX,FY@T pushes with that force in N at T s. Spaces part several")
    viewer: bool = parameter(True, "Open MuJoCo's viewer, if there is a display")
    publish_clock: bool = parameter(True, "Publish /clock. Only one node in a domain should")
    frame_prefix: str = parameter("", "Goes before the name of each of the robot's TF frames")
    wait_for_monitor: bool = parameter(False, "Start once the detector and the monitor are ready")
    stop_monitor: bool = parameter(False, "Deactivate the monitor when the run ends")
    flaws: bool = parameter(False, FLAWS_HELP)
    delay_ms: float = _condition("delay_ms")
    friction: float = _condition("friction")
    payload: float = _condition("payload")
    slope_deg: float = _condition("slope_deg")
    motor_strength: float = _condition("motor_strength")
    gain_scale: float = _condition("gain_scale")


class SimulatorNode(Node):
    """Samples leave one by one, each at its own time, as they would from a robot."""

    def __init__(self) -> None:
        super().__init__("halo_simulator")
        self._settings = settings = declare(self, Settings)
        pushes = [parse_push(text) for text in settings.push.split()]
        system, policy = load_subject(
            settings.system or (None if settings.model else "g1"),
            settings.policy or None,
            settings.model or None,
            [settings.plugin] if settings.plugin else [],
            settings.robot_model or None,
        )
        if settings.model:
            load_bundle(settings.model, system.robot)
        for note in policy.notes:
            self.get_logger().info(note)
        values = {k: None if v == _UNSET else v for k, v in asdict(settings).items()}
        self._loop = ClosedLoop(system, policy, sim_options(system, values, threads=1))
        self._sim = sim = self._loop.sim
        sim.timetable += pushes
        self._window = Window(sim) if settings.viewer and has_display() else None
        self._sensors, self._pacer = SensorPublisher(self), Pacer(settings.rate)
        self._clock_topic = ClockPublisher(self) if settings.publish_clock else None
        self._tf = TfPublisher(self, FrameTree(system, sim.model), settings.frame_prefix)
        self.create_subscription(Twist, "cmd_vel", self._steer, 1)
        self.create_service(Push, "halo/push", self._push)
        self.create_service(Trigger, "halo/reset", self._reset)
        self._audience = Audience(self, settings.wait_for_monitor)
        self._monitor = self.create_client(ChangeState, "halo_monitor/change_state")
        self._elapsed, self._began, self._odometer = 0.0, math.inf, Odometer(sim)
        self._finished = False

    def work(self) -> bool:
        """Run one control period. Return False when the time is up or the viewer is closed."""
        if not self._audience.ready():
            time.sleep(TURN)
            return True
        self._began, system = min(self._began, time.monotonic()), self._sim.system
        batch, truth = self._loop.step()
        self._sensors.publish(batch[0], system.robot, self._pacer)
        now, qpos = batch.time[0, -1], truth.qpos[0, -1]
        if self._clock_topic is not None:
            self._clock_topic.publish(now)
        self._tf.publish(now, qpos)
        upright = self._odometer.fall_time is None
        self._odometer.update(batch.time[0], truth)
        if upright and self._odometer.fall_time is not None:
            self.get_logger().info(f"Fell at {now:.2f} s. The service halo/reset starts again.")
        self._elapsed += self._sim.layout.control_period
        closed = self._window is not None and not self._window.show(qpos)
        if closed or 0 < self._settings.duration <= self._elapsed + 1e-6:
            wall = time.monotonic() - self._began
            self.get_logger().info(f"Simulated {self._elapsed:.1f} s in {wall:.1f} s")
            self._finished = True
            return False
        return True

    def destroy_node(self) -> None:
        """Say how the run went, and close the viewer."""
        if self._elapsed:
            print(self._odometer.line(), flush=True)
            time.sleep(LINGER / 2)
            # The monitor then ends with its summary, and not with an alarm about the silence.
            if self._finished and self._settings.stop_monitor and self._monitor.service_is_ready():
                stop = Transition(id=Transition.TRANSITION_DEACTIVATE)
                self._monitor.call_async(ChangeState.Request(transition=stop))
            time.sleep(LINGER)
        if self._window is not None:
            self._window.close()
        super().destroy_node()

    def _steer(self, twist: Twist) -> None:
        command = np.array([twist.linear.x, twist.linear.y, twist.angular.z])
        if np.all(np.abs(command) <= _LARGEST_SPEED):
            self._sim.command[:] = command
        else:
            self.get_logger().warning(f"Ignoring cmd_vel {command}", throttle_duration_sec=5.0)

    def _push(self, request: Any, response: Any) -> Any:
        force = np.array([request.force.x, request.force.y, request.force.z])
        response.success = bool(np.all(np.abs(force) <= _LARGEST_FORCE))
        if response.success:
            self._sim.push(0, force)
            response.message = f"Pushing at {self._sim.physics.time[0]:.2f} s"
        else:
            response.message = f"Each part of the force must be within {_LARGEST_FORCE:g} N"
        return response

    def _reset(self, request: Any, response: Any) -> Any:
        self._loop.reset()
        self._loop.begin(self._sim.command[0].copy())
        self._sim.timetable.clear()
        self._odometer = Odometer(self._sim)
        response.success, response.message = True, "Restarted at 0 s"
        return response
