"""Republishes a G1's LowState as `joint_states` and `imu/data`. It sends nothing to the robot."""

import math
import time
from dataclasses import dataclass, replace

from rclpy.node import Node

from halo_impact_detector.live.sdk import TOPIC
from halo_impact_detector.live.source import LiveRobot
from halo_impact_detector.nodes.parameters import declare, parameter
from halo_impact_detector.nodes.runtime import TURN
from halo_impact_detector.nodes.sensors import SensorPublisher
from halo_impact_detector.robots.robot import load_robot

_PATIENCE = 2.0
"""Seconds without a sample, until the cause is logged."""


@dataclass(frozen=True)
class Settings:
    """The parameters in config/g1_bridge.yaml."""

    interface: str = parameter("", "The network interface that leads to the robot. Required")
    domain: int = parameter(0, "The robot's DDS domain", (0, 232))
    topic: str = parameter(TOPIC, "The robot's DDS topic")
    check_crc: bool = parameter(True, "Drop messages whose CRC is wrong")
    robot: str = parameter("", "A robot's name, or a YAML with motor_slots. Empty takes any G1")


class BridgeNode(Node):
    """Stamps advance by the robot's tick, from the ROS time at which the first sample came."""

    def __init__(self) -> None:
        super().__init__("halo_g1_bridge")
        settings = declare(self, Settings)
        self._sensors = SensorPublisher(self)
        self._live = LiveRobot(
            settings.interface,
            domain=settings.domain,
            topic=settings.topic,
            robot=load_robot(settings.robot) if settings.robot else None,
            check_crc=settings.check_crc,
        )
        self._offset, self._heard, self._problem = math.nan, time.monotonic(), "starting"

    def work(self) -> bool:
        """Pass on the samples that have come, or say why there are none."""
        samples, robot = self._live.read(TURN), self._live.robot
        if samples is not None and robot is not None:
            if math.isnan(self._offset):
                self._offset = self.get_clock().now().nanoseconds / 1e9 - samples.time[-1]
            self._sensors.publish(replace(samples, time=samples.time + self._offset), robot)
            if self._problem:
                self.get_logger().info(" ".join([f"Receiving {robot.name}.", *self._live.warnings]))
            self._heard, self._problem = time.monotonic(), ""
        elif time.monotonic() - self._heard > _PATIENCE and self._live.problem != self._problem:
            self._problem = self._live.problem
            self.get_logger().warning(self._problem)
        return True

    def destroy_node(self) -> None:
        """End the SDK's process too."""
        self._live.close()
        super().destroy_node()
