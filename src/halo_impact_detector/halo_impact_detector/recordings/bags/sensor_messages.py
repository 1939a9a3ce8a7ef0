"""Unpacks JointState and Imu straight from their bytes, one at a time or many at once.

Messages with one layout have their numbers in the same places, so they make a matrix of bytes.
"""

import struct
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.recordings.bags.storage import ROS1

JOINT_STATE, IMU = "sensor_msgs/msg/JointState", "sensor_msgs/msg/Imu"
MALFORMED = (struct.error, ValueError, IndexError)
"""What the parsers raise for bytes that are not such a message."""
IMU_VALUES = np.array([3, 0, 1, 2, 13, 14, 15, 25, 26, 27])
"""Of an Imu's 37 numbers: w, x, y, z, the angular velocity and the acceleration."""
NO_ORIENTATION, NO_ACCELERATION = 4, 28
"""The numbers that a sender sets to -1 to mark these as absent."""
_ORDER = {b"\x00\x00": ">", b"\x00\x01": "<", ROS1[:2]: "<"}
_FRAME = 12
"""Where the header's frame starts, after the encoding and the stamp."""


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


class Layout:
    """Where one message has its numbers."""

    def __init__(self, data: bytes, kind: str) -> None:
        if data[:2] not in _ORDER:
            raise ValueError("neither plain CDR nor ROS 1")
        self.order, self._data, self._at = _ORDER[data[:2]], data, _FRAME
        self.fixed = [0, 1]
        """The bytes that the layout follows from. Padding may hold anything."""
        self.frame = self._text(fixed=False)
        self.names: tuple[str, ...] = ()
        if kind == JOINT_STATE:
            self.names = tuple(self._text().decode(errors="replace") for _ in range(self._count()))
        self.arrays = [self._doubles(37)] if kind == IMU else [self._doubles() for _ in range(2)]
        """The bytes of an Imu's numbers, or of the positions and of the velocities."""

    def stamps(self, raw: Array) -> Array:
        """Return the (N,) nanoseconds of (N, size) bytes."""
        parts = raw[:, 4:_FRAME].copy().view(self.order + "u4").astype(np.int64)
        return np.asarray(parts[:, 0].astype(np.int32).astype(np.int64) * 10**9 + parts[:, 1])

    def numbers(self, raw: Array) -> list[Array]:
        """Return each of `arrays` as an (N, count) array, from (N, size) bytes."""
        return [raw[:, span].copy().view(self.order + "f8") for span in self.arrays]

    def unpack(self, data: bytes) -> tuple[int, list[Array]]:
        """Return one message's nanoseconds and its arrays."""
        seconds, nanoseconds = struct.unpack_from(self.order + "iI", data, 4)
        arrays = [np.frombuffer(data[span], self.order + "f8") for span in self.arrays]
        return seconds * 10**9 + nanoseconds, arrays

    def _take(self, size: int, alignment: int, fixed: bool) -> slice:
        # CDR aligns from the end of its four-byte header, and never for an empty sequence.
        start = self._at + ((4 - self._at) % alignment if size and self._data[:4] != ROS1 else 0)
        self._at = start + size
        if self._at > len(self._data):
            raise ValueError("cut short")
        if fixed:
            self.fixed += range(start, self._at)
        return slice(start, self._at)

    def _count(self) -> int:
        return int(struct.unpack(self.order + "I", self._data[self._take(4, 4, True)])[0])

    def _text(self, fixed: bool = True) -> bytes:
        return self._data[self._take(self._count(), 1, fixed)].removesuffix(b"\0")

    def _doubles(self, count: int | None = None) -> slice:
        return self._take(8 * (self._count() if count is None else count), 8, False)


def by_layout(messages: Sequence[bytes], kind: str) -> Iterator[tuple[Array, Layout, Array]]:
    """Yield the (N,) indices of messages with one layout, that layout, and their (N, size) bytes.

    Malformed messages are left out.
    """
    sizes = np.fromiter(map(len, messages), int, len(messages))
    for size in set(sizes.tolist()) - {0}:
        rows = np.flatnonzero(sizes == size)
        alike = messages if len(rows) == len(messages) else [messages[row] for row in rows.tolist()]
        raw = np.frombuffer(b"".join(alike), np.uint8).reshape(-1, size)
        while len(rows):
            try:
                layout = Layout(raw[0].tobytes(), kind)
            except MALFORMED:
                rows, raw = rows[1:], raw[1:]
                continue
            other = _differing(raw, layout.fixed)
            yield rows[~other], layout, raw[~other] if other.any() else raw
            rows, raw = rows[other], raw[other]


def _differing(raw: Array, fixed: list[int]) -> Array:
    """Return which of the (N, size) rows differ from the first in the `fixed` bytes."""
    head = raw[:, : fixed[-1] + 1]
    changing = np.bitwise_or.reduce(head) != np.bitwise_and.reduce(head)
    columns = np.array(fixed)[changing[fixed]]
    return np.asarray((raw[:, columns] != raw[0, columns]).any(axis=1))


class JointStateParser:
    """Parses one JointState after another, and finds the layout again only when it changes."""

    def __init__(self) -> None:
        self._layout: Layout | None = None
        self._key: object = None

    def __call__(self, data: bytes) -> JointState:
        """Return the message that `data` holds."""
        if self._layout is None or self._key != _joint_key(data, self._layout):
            self._layout = Layout(data, JOINT_STATE)
            self._key = _joint_key(data, self._layout)
        stamp, arrays = self._layout.unpack(data)
        return JointState(stamp, self._layout.names, *arrays)


def parse_imu(data: bytes) -> Imu:
    """Return the message that `data` holds."""
    layout = _imu_layout(data[:4], data[_FRAME : _FRAME + 4], len(data))
    stamp, (numbers,) = layout.unpack(data)
    frame = data[_FRAME + 4 : _FRAME + 4 + len(layout.frame)].removesuffix(b"\0")
    return Imu(stamp, frame, numbers[IMU_VALUES], numbers[NO_ORIENTATION] != -1)


def _joint_key(data: bytes, layout: Layout) -> object:
    position, velocity = layout.arrays
    return len(data), data[:2], data[_FRAME : position.start], data[position.stop : velocity.start]


@lru_cache(maxsize=16)
def _imu_layout(encoding: bytes, frame_length: bytes, size: int) -> Layout:
    return Layout((encoding + bytes(8) + frame_length).ljust(size, b" "), IMU)
