"""Publishes sensor samples, as a robot's driver would."""

import time

from rclpy.node import Node
from rclpy.qos import QoSProfile
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu, JointState

from halo_impact_detector.nodes.messages import doubles, to_stamp
from halo_impact_detector.recordings.pacing import Pacer
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.samples import Samples

LINGER = 0.1
"""Seconds that a source stays after its last sample, so that the sample is judged."""
_QOS = QoSProfile(depth=100)
"""Reliable, which suits best-effort subscribers too."""
_DISCOVERY_TIME = 0.5
"""Seconds for the other nodes to find each other after this one has found them."""


class SensorPublisher:
    """Publishes `joint_states` and `imu/data` under equal stamps."""

    def __init__(self, node: Node) -> None:
        self._joint_topic = node.create_publisher(JointState, "joint_states", _QOS)
        self._imu_topic = node.create_publisher(Imu, "imu/data", _QOS)
        self._joints, self._imu = JointState(), Imu()

    def publish(self, samples: Samples, robot: Robot, pacer: Pacer | None = None) -> None:
        """Publish (T,) samples: at once, or each when `pacer` says that it is due."""
        joints, imu = self._joints, self._imu
        joints.name, imu.header.frame_id = list(robot.joint_names), robot.imu or ""
        quat, gyro, accel = imu.orientation, imu.angular_velocity, imu.linear_acceleration
        for index, seconds in enumerate(samples.time.tolist()):
            joints.header.stamp = imu.header.stamp = to_stamp(seconds)
            joints.position, joints.velocity = doubles(samples.q[index]), doubles(samples.dq[index])
            quat.w, quat.x, quat.y, quat.z = samples.quat[index].tolist()
            gyro.x, gyro.y, gyro.z = samples.gyro[index].tolist()
            accel.x, accel.y, accel.z = samples.accel[index].tolist()
            if pacer is not None:
                pacer.wait(seconds)
            self._joint_topic.publish(joints)
            if robot.imu is not None:
                self._imu_topic.publish(imu)


class ClockPublisher:
    """Publishes `/clock`. Once a chunk of samples is enough, since samples carry their own time."""

    def __init__(self, node: Node) -> None:
        self._topic = node.create_publisher(Clock, "/clock", 1)

    def publish(self, seconds: float) -> None:
        """Set the time of the nodes that have `use_sim_time`."""
        self._topic.publish(Clock(clock=to_stamp(seconds)))


class Audience:
    """Tells when the detector and the monitor are listening, so that they miss no sample."""

    def __init__(self, node: Node, wanted: bool) -> None:
        self._node, self._found_at = node, None if wanted else -_DISCOVERY_TIME
        if wanted:
            node.get_logger().info("Waiting for the detector and an active monitor")

    def ready(self) -> bool:
        """Return whether to publish. Each node creates its output once it has warmed up."""
        if self._found_at is None:
            topics = map(self._node.resolve_topic_name, ("halo/frame", "halo/prediction"))
            if not all(map(self._node.count_publishers, topics)):
                return False
            self._found_at = time.monotonic()
        return time.monotonic() - self._found_at >= _DISCOVERY_TIME
