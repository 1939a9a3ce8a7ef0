"""Publishes the simulated robot's frames on /tf."""

from geometry_msgs.msg import TransformStamped
from rclpy.node import Node

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.nodes.messages import to_stamp
from halo_sim.simulation.transforms import FrameTree

try:
    from tf2_msgs.msg import TFMessage
except ImportError:  # Every ROS install has it, but the ROS wheels do not.
    TFMessage = None


class TfPublisher:
    """`prefix` goes before every frame's name but "world"."""

    def __init__(self, node: Node, tree: FrameTree, prefix: str) -> None:
        self._tree, self._topic = tree, None
        self._transforms = [
            TransformStamped(child_frame_id=prefix + name) for _, name in tree.edges
        ]
        for transform, (parent, _) in zip(self._transforms, tree.edges, strict=True):
            transform.header.frame_id = parent if parent == "world" else prefix + parent
        if TFMessage is None:
            node.get_logger().info("This ROS has no tf2_msgs, so /tf is not published")
        else:
            self._topic = node.create_publisher(TFMessage, "/tf", 100)

    def transforms(self, seconds: float, qpos: Array) -> list[TransformStamped]:
        """Return the frames' poses. The next call overwrites them."""
        stamp = to_stamp(seconds)
        for message, pose in zip(self._transforms, self._tree.poses(qpos).tolist(), strict=True):
            shift, turn = message.transform.translation, message.transform.rotation
            shift.x, shift.y, shift.z, turn.w, turn.x, turn.y, turn.z = pose
            message.header.stamp = stamp
        return self._transforms

    def publish(self, seconds: float, qpos: Array) -> None:
        """Publish the poses, if anyone listens."""
        if self._topic is not None and self._topic.get_subscription_count():
            self._topic.publish(TFMessage(transforms=self.transforms(seconds, qpos)))
