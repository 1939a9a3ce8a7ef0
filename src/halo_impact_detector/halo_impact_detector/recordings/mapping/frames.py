"""Which frame of the robot's model an IMU's data is in, going by the name that comes with it."""

import re

from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.robots.tree import Link

_FILLER = {"imu", "in", "link", "frame", "data", "state", "sensor", "site", "raw"}
_ALIASES = {"secondary": "torso"}
"""Unitree publishes the torso's IMU as secondary_imu."""
_NOT_ON_THE_ROBOT = ("world", "odom", "map")
_OTHER_DEVICE = re.compile(r"camera|lidar|livox|mid360|realsense|d4[35]5|zed|ouster", re.IGNORECASE)


def frame_named(robot: Robot, name: str) -> str | None:
    """Return the model's frame that `name` means, such as imu_in_torso for "torso_imu", or None."""
    last = re.split(r"/|::", name)[-1]
    if robot.imu in (name, last):
        return robot.imu
    if robot.biped is None or last in _NOT_ON_THE_ROBOT:
        return None
    frames = robot.frames
    if last in frames:
        return last
    words = _words(name)
    alike = [frame for frame in frames if _words(frame) and _words(frame) <= words]
    if not alike or is_other_device(name):
        return None
    frame = max(alike, key=lambda frame: (len(_words(frame)), "imu" in frame.casefold()))
    return frame if joints_between(frames[frame], robot.biped.imu) else robot.imu


def remoteness(robot: Robot, name: str) -> int:
    """Rank an IMU by its name: the robot's own, one on its body, unknown, past joints, foreign."""
    frame = frame_named(robot, name)
    if frame is None:
        return 4 if is_other_device(name) else 2
    if frame == robot.imu or robot.biped is None:
        return 0
    return 3 if joints_between(robot.frames[frame], robot.biped.imu) else 1


def is_other_device(name: str) -> bool:
    """Return whether the name is that of a camera's or a lidar's IMU."""
    return bool(_OTHER_DEVICE.search(name))


def joints_between(first: Link, second: Link) -> set[str]:
    """Return the joints that move one frame against the other."""
    above = [{link.joint for link in end.lineage() if link.joint} for end in (first, second)]
    return above[0] ^ above[1]


def _words(name: str) -> set[str]:
    return {_ALIASES.get(word, word) for word in re.findall(r"[^\W_]+", name.casefold())} - _FILLER
