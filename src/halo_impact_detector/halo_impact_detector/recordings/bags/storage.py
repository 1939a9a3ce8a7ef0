"""What the two storage formats of rosbag2 have in common."""

from dataclasses import dataclass

MAX_MESSAGE = 2**20
"""Most bytes in one sensor message."""


@dataclass(frozen=True)
class Topic:
    """One topic of a bag."""

    name: str
    type: str
    """Such as "sensor_msgs/msg/Imu"."""


def cut_short(name: str) -> str:
    """Return the warning for a file that cannot be read to its end."""
    return f"{name} is cut short or damaged, so only its readable part is used."
