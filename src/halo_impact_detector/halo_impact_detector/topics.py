"""What the detector's messages hold, without ROS, so that a node and a bag say the same."""

from typing import Any

from halo_impact_detector.events import Touchdown
from halo_impact_detector.robots.robot import Robot

Fields = dict[str, Any]
"""A message by field name. A nested message is a dict, and a float64[] an array."""


def stamp(seconds: float) -> Fields:
    """Return the `builtin_interfaces/Time` nearest to a time."""
    whole = int(seconds // 1)
    carry, nanosec = divmod(round((seconds - whole) * 1e9), 10**9)
    return {"sec": whole + carry, "nanosec": nanosec}


def section_name(robot: Robot, landing_foot: int) -> str:
    """Name the section frame after the foot at its origin."""
    return f"{robot.feet[(landing_foot + 1) % len(robot.feet)]}_section"


def pre_impact(touchdown: Touchdown, robot: Robot, sequence: int = 0) -> Fields:
    """Return the `halo_msgs/PreImpactState` of a touchdown."""
    return {
        "header": {"stamp": stamp(touchdown.time), "frame_id": section_name(robot, touchdown.foot)},
        "sequence": sequence,
        "robot": robot.name,
        "foot": int(touchdown.foot),
        "state": touchdown.state,
        "detected_at": stamp(touchdown.detected_at),
        "sliding": bool(touchdown.sliding),
        "chatter": bool(touchdown.chatter),
        "after_gap": bool(touchdown.after_gap),
    }
