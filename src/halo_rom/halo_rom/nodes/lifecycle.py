"""A lifecycle node that survives a request for a transition that is not open to it."""

from functools import partial
from typing import Any

from lifecycle_msgs.srv import ChangeState
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.lifecycle import LifecycleNode


class TolerantLifecycleNode(LifecycleNode):
    """rclpy's own raises out of the service, so activating it twice would end the process."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        for service in self.services:
            if service.srv_type is ChangeState:
                service.callback = partial(_change_state, service.callback)


def _change_state(change: Any, request: Any, response: Any) -> Any:
    try:
        return change(request, response)
    except rclpy_implementation.RCLError:
        response.success = False
        return response
