"""The detector's events as ROS messages, and back."""

import importlib
from array import array
from functools import cache
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from halo_msgs.msg import MotionFrame, PreImpactState
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.events import Frame, Touchdown
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.topics import Fields, pre_impact, section_name, stamp

EVENT_QOS = QoSProfile(depth=500)
"""Reliable, with room for ten seconds of frames."""
TOUCHDOWNS = (PreImpactState, "halo/pre_impact", EVENT_QOS)
FRAMES = (MotionFrame, "halo/frame", EVENT_QOS)
CONTRADICTION = (
    String,
    "halo/contradiction",
    QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL),
)
"""Why the sensors are not to be believed, or "" while they agree. Latched."""


def to_stamp(seconds: float) -> Time:
    """Return the stamp nearest to a time."""
    return Time(**stamp(seconds))


def to_seconds(stamp: Time) -> float:
    """Return a stamp in seconds."""
    return float((stamp.sec * 10**9 + stamp.nanosec) / 10**9)


def doubles(values: Array) -> array:
    """Return a vector as a float64[] field, in the form that rclpy takes without checking."""
    return array("d", np.asarray(values, float).tobytes())


def filled(message: Any, fields: Fields) -> Any:
    """Set a message's fields, at every depth, and return it."""
    for name, value in fields.items():
        if isinstance(value, dict):
            filled(getattr(message, name), value)
        elif isinstance(value, list):
            kind = _element(message.__class__, name)
            setattr(message, name, [filled(kind(), item) for item in value])
        else:
            setattr(message, name, doubles(value) if isinstance(value, np.ndarray) else value)
    return message


def touchdown_message(touchdown: Touchdown, robot: Robot, sequence: int = 0) -> PreImpactState:
    """Return the message for `halo/pre_impact`."""
    return filled(PreImpactState(), pre_impact(touchdown, robot, sequence))


def frame_message(frame: Frame, robot: Robot, sequence: int = 0) -> MotionFrame:
    """Return the message for `halo/frame`."""
    message = MotionFrame(
        sequence=sequence,
        robot=robot.name,
        state=doubles(frame.state),
        swing=int(frame.swing),
        swing_foot=doubles(frame.swing_foot),
        acceleration=doubles(frame.acceleration),
        tilt=float(frame.tilt),
        height=float(frame.height),
        supported=bool(frame.supported),
        stepping=bool(frame.stepping),
        touchdowns=int(frame.touchdowns),
    )
    message.header.stamp = to_stamp(frame.time)
    message.header.frame_id = section_name(robot, frame.swing)
    return message


def read_touchdown(message: PreImpactState) -> Touchdown:
    """Return the touchdown that a message holds."""
    time = to_seconds(message.header.stamp)
    return Touchdown(
        time=time,
        foot=message.foot,
        state=np.array(message.state),
        detected_at=max(time, to_seconds(message.detected_at)),
        sliding=message.sliding,
        chatter=message.chatter,
        after_gap=message.after_gap,
    )


def read_frame(message: MotionFrame) -> Frame:
    """Return the frame that a message holds."""
    return Frame(
        time=to_seconds(message.header.stamp),
        state=np.array(message.state),
        swing=message.swing,
        swing_foot=np.array(message.swing_foot),
        acceleration=np.array(message.acceleration),
        tilt=message.tilt,
        height=message.height,
        supported=message.supported,
        stepping=message.stepping,
        touchdowns=message.touchdowns,
    )


@cache
def _element(kind: Any, field: str) -> Any:
    """Return the class of the messages in a field that is declared as `sequence<package/Name>`."""
    package, name = kind.get_fields_and_field_types()[field][len("sequence<") : -1].split("/")
    return getattr(importlib.import_module(f"{package}.msg"), name)
