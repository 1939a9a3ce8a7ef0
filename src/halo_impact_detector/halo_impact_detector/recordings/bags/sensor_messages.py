"""Unpacks JointState and Imu straight from CDR, at a fraction of the cost of their objects."""

import struct
from typing import NamedTuple

import numpy as np

from halo_impact_detector.common.arrays import Array

JOINT_STATE, IMU = "sensor_msgs/msg/JointState", "sensor_msgs/msg/Imu"
MALFORMED = (struct.error, ValueError, IndexError)
"""What the parsers raise for bytes that are not such a message."""
_ORDER = {b"\x00\x00": ">", b"\x00\x01": "<"}
# Of the 37 numbers after the header: w, x, y, z, the angular velocity and the acceleration.
_IMU_VALUES = np.array([3, 0, 1, 2, 13, 14, 15, 25, 26, 27])


class JointState(NamedTuple):
    """The parts of a JointState that HALO uses."""

    stamp: int
    """Nanoseconds."""
    names: tuple[str, ...]
    position: Array
    velocity: Array


class Imu(NamedTuple):
    """The parts of an Imu that HALO uses."""

    stamp: int
    """Nanoseconds."""
    frame: bytes
    values: Array
    """(10,) quaternion w, x, y, z, angular velocity and specific force."""
    oriented: bool
    """False if the sender marks the orientation as absent."""


class JointStateParser:
    """Parses JointState, and reads the names again only when they change."""

    def __init__(self) -> None:
        self._names: tuple[str, ...] = ()
        self._name_bytes = b""

    def __call__(self, data: bytes) -> JointState:
        """Return the message that `data` holds."""
        order, stamp, _, at = _header(data)
        at += -at % 4
        if not (self._name_bytes and data.startswith(self._name_bytes, at)):
            self._read_names(data, at, order)
        position, at = _doubles(data, at + len(self._name_bytes), order)
        return JointState(stamp, self._names, position, _doubles(data, at, order)[0])

    def _read_names(self, data: bytes, start: int, order: str) -> None:
        names, at = [], start + 4
        for _ in range(struct.unpack_from(order + "I", data, start)[0]):
            at += -at % 4
            (length,) = struct.unpack_from(order + "I", data, at)
            names.append(data[at + 4 : at + 3 + length].decode(errors="replace"))
            at += 4 + length
        self._names, self._name_bytes = tuple(names), data[start:at]


def parse_imu(data: bytes) -> Imu:
    """Return the message that `data` holds."""
    order, stamp, frame, at = _header(data)
    numbers = np.frombuffer(data, order + "f8", 37, at + (4 - at) % 8)
    return Imu(stamp, frame, numbers[_IMU_VALUES], numbers[4] != -1)


def _header(data: bytes) -> tuple[str, int, bytes, int]:
    """Return the byte order, the stamp, the frame and the offset of what follows."""
    order = _ORDER.get(data[:2])
    if order is None:
        raise ValueError("not plain CDR")
    seconds, nanoseconds, length = struct.unpack_from(order + "iII", data, 4)
    return order, seconds * 10**9 + nanoseconds, data[16 : 15 + length], 16 + length


def _doubles(data: bytes, at: int, order: str) -> tuple[Array, int]:
    at += -at % 4
    (count,) = struct.unpack_from(order + "I", data, at)
    # Alignment counts from the end of the four-byte header, and an empty sequence has none.
    at += 4 + (-at % 8 if count else 0)
    return np.frombuffer(data, order + "f8", count, at), at + 8 * count
