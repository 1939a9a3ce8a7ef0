"""Subscriptions that a node empties itself, without the cost of the executor."""

from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node
from rclpy.qos import QoSProfile


class _NeverExecuted(ReentrantCallbackGroup):
    def can_execute(self, entity: Any) -> bool:
        return False


class Inbox:
    """Waits on several topics, by the same calls as `rclpy.wait_for_message`.

    With `raw`, messages stay serialised.
    """

    def __init__(
        self, node: Node, *topics: tuple[type, str, QoSProfile], raw: bool = False
    ) -> None:
        group = _NeverExecuted()
        self.subscriptions = [
            node.create_subscription(kind, name, lambda _: None, qos, callback_group=group, raw=raw)
            for kind, name, qos in topics
        ]
        self._wait_set = rclpy_implementation.WaitSet(
            len(topics), 0, 0, 0, 0, 0, node.context.handle
        )

    def take(self, timeout: float) -> list[list[Any]]:
        """Wait up to `timeout` seconds for a message, and return all of each topic's messages."""
        self._wait_set.clear_entities()
        for subscription in self.subscriptions:
            self._wait_set.add_subscription(subscription.handle)
        self._wait_set.wait(max(0, int(timeout * 1e9)))
        return [_drain(subscription) for subscription in self.subscriptions]


def _drain(subscription: Any) -> list[Any]:
    messages = []
    # The bound keeps a publisher that is faster than this loop from holding it for ever.
    for _ in range(subscription.qos_profile.depth):
        taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
        if taken is None:
            break
        messages.append(taken[0])
    return messages
