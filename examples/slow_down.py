"""Slows the simulated robot while the monitor warns. For the simulator only: it sends `cmd_vel`.

Run it beside a simulation: python examples/slow_down.py --ros-args -p slow_speed:=0.1
"""

from contextlib import suppress

import rclpy
from geometry_msgs.msg import Twist
from halo_msgs.msg import GaitStatus
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile


class SlowDown(Node):
    """Answers each status with a forward speed, in m/s."""

    def __init__(self):
        super().__init__("slow_down")
        speed = self.declare_parameter("speed", 0.5).value
        slow_speed = self.declare_parameter("slow_speed", 0.25).value
        # The other levels, CRITICAL and STALE, stop the robot.
        self.speeds = {GaitStatus.IDLE: speed, GaitStatus.OK: speed, GaitStatus.WARNING: slow_speed}
        self.commands = self.create_publisher(Twist, "cmd_vel", 1)
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.create_subscription(GaitStatus, "halo/status", self.steer, latched)

    def steer(self, status):
        """Publish the speed that goes with the status."""
        command = Twist()
        command.linear.x = self.speeds.get(status.level, 0.0)
        self.commands.publish(command)


if __name__ == "__main__":
    rclpy.init()
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(SlowDown())
    rclpy.try_shutdown()
