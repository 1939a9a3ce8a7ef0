"""The simulator node: one robot under its policy, publishing what its sensors read."""

import math
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from geometry_msgs.msg import Twist
from halo_msgs.srv import Push
from rclpy.node import Node
from std_srvs.srv import Trigger

from halo_impact_detector.nodes.parameters import SEEDS, declare, parameter
from halo_impact_detector.nodes.runtime import TURN
from halo_impact_detector.nodes.sensors import LINGER, Audience, ClockPublisher, SensorPublisher
from halo_impact_detector.recordings.pacing import Pacer
from halo_rom.model.bundle import load_bundle, stored_policy
from halo_sim.nodes.tf import TfPublisher
from halo_sim.policy.loading import load_matching
from halo_sim.rendering.window import Window, has_display
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.pushes import parse_push
from halo_sim.simulation.simulator import SimOptions
from halo_sim.simulation.transforms import FrameTree

_LARGEST_FORCE, _LARGEST_SPEED = 1e5, 100.0


@dataclass(frozen=True)
class Settings:
    """The parameters in config/simulator.yaml."""

    system: str = parameter("g1", "g1, g1_29dof, hopper or paddle_ball")
    policy: str = parameter("", "An ONNX file or an export folder. Empty takes the shipped policy")
    model: str = parameter("", "A bundle to check. If it keeps a policy, that is the default")
    plugin: str = parameter("", "A Python file that supplies the policy's observation terms")
    robot_model: str = parameter("", "Your own MJCF of the robot")
    seed: int = parameter(0, "Seed of the start and the sensor noise", SEEDS)
    duration: float = parameter(0.0, "Simulated seconds to run for. 0 runs for ever", (0, 1e9))
    rate: float = parameter(1.0, "Speed as a multiple of real time", (0.01, 100))
    push: str = parameter("", "FX,FY@T pushes with that force in N at T s. Spaces part several")
    viewer: bool = parameter(True, "Open MuJoCo's viewer, if there is a display")
    publish_clock: bool = parameter(True, "Publish /clock. Only one node in a domain should")
    frame_prefix: str = parameter("", "Goes before the name of each of the robot's TF frames")
    wait_for_monitor: bool = parameter(False, "Start once the detector and the monitor are ready")


class SimulatorNode(Node):
    """Samples leave one by one, each at its own time, as they would from a robot."""

    def __init__(self) -> None:
        super().__init__("halo_simulator")
        self._settings = settings = declare(self, Settings)
        pushes = [parse_push(text) for text in settings.push.split()]
        system, policy = load_matching(
            settings.system,
            settings.policy or (stored_policy(settings.model) if settings.model else None),
            [settings.plugin] if settings.plugin else [],
            settings.robot_model or None,
        )
        if settings.model:
            load_bundle(settings.model, system.robot)
        for note in policy.notes:
            self.get_logger().info(note)
        self._loop = ClosedLoop(system, policy, SimOptions(seed=settings.seed, threads=1))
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
        self._elapsed, self._began, self._fallen = 0.0, math.inf, False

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
        if not self._fallen and truth.base[0, -1, 2] < system.fall_height:
            self._fallen = True
            self.get_logger().info(f"Fell at {now:.2f} s. The service halo/reset starts again.")
        self._elapsed += self._sim.layout.control_period
        closed = self._window is not None and not self._window.show(qpos)
        if closed or 0 < self._settings.duration <= self._elapsed + 1e-6:
            wall = time.monotonic() - self._began
            self.get_logger().info(f"Simulated {self._elapsed:.1f} s in {wall:.1f} s")
            time.sleep(LINGER)
            return False
        return True

    def destroy_node(self) -> None:
        """Close the viewer too."""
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
        self._fallen, response.success, response.message = False, True, "Restarted at 0 s"
        return response
