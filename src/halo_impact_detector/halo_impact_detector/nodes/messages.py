"""The detector's events as ROS messages, and back."""

from array import array

import numpy as np
from builtin_interfaces.msg import Time
from halo_msgs.msg import MotionFrame, PreImpactState
from rclpy.qos import QoSProfile

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.events import Frame, Touchdown
from halo_impact_detector.robots.robot import Robot

EVENT_QOS = QoSProfile(depth=500)
"""Reliable, with room for ten seconds of frames."""
TOUCHDOWNS = (PreImpactState, "halo/pre_impact", EVENT_QOS)
FRAMES = (MotionFrame, "halo/frame", EVENT_QOS)


def to_stamp(seconds: float) -> Time:
    """Return the stamp nearest to a time."""
    whole = int(seconds // 1)
    carry, nanosec = divmod(round((seconds - whole) * 1e9), 10**9)
    return Time(sec=whole + carry, nanosec=nanosec)


def to_seconds(stamp: Time) -> float:
    """Return a stamp in seconds."""
    return float((stamp.sec * 10**9 + stamp.nanosec) / 10**9)


def doubles(values: Array) -> array:
    """Return a vector as a float64[] field, in the form that rclpy takes without checking."""
    return array("d", np.asarray(values, float).tobytes())


def touchdown_message(touchdown: Touchdown, robot: Robot, sequence: int = 0) -> PreImpactState:
    """Return the message for `halo/pre_impact`."""
    message = PreImpactState(
        sequence=sequence,
        robot=robot.name,
        foot=int(touchdown.foot),
        state=doubles(touchdown.state),
        detected_at=to_stamp(touchdown.detected_at),
        sliding=bool(touchdown.sliding),
        chatter=bool(touchdown.chatter),
        after_gap=bool(touchdown.after_gap),
    )
    message.header.stamp = to_stamp(touchdown.time)
    message.header.frame_id = _section(robot, touchdown.foot)
    return message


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
    message.header.frame_id = _section(robot, frame.swing)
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


def _section(robot: Robot, landing_foot: int) -> str:
    """Name the section frame after the foot at its origin."""
    return f"{robot.feet[(landing_foot + 1) % len(robot.feet)]}_section"
