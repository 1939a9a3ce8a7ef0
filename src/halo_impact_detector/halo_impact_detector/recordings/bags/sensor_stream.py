"""One JointState or Imu topic of a bag, as blocks of timed rows."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.recordings import joints
from halo_impact_detector.recordings.bags import sensor_messages as messages
from halo_impact_detector.recordings.bags.bag import Bag
from halo_impact_detector.recordings.bags.storage import Topic
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.ordering import Block
from halo_impact_detector.robots.robot import Robot


class Group(NamedTuple):
    """The messages of one batch that have one layout."""

    rows: Array
    """(N,) places in the batch."""
    layout: messages.Layout
    stamps: Array
    received: Array
    """(N,) nanoseconds, as are the stamps."""
    numbers: list[Array]


class Stream:
    """A topic's messages, and the clock that times them."""

    def __init__(self, bag: Bag, topic: Topic) -> None:
        self.topic, self._bag = topic, bag
        self.head = next(self._batches(Notes()), [])
        """The first messages."""
        self.shift = 0
        """Nanoseconds added to each time."""
        stamps = [stamp for group in self.head for stamp in group.stamps.tolist()]
        self._stamped = 2 * len(set(stamps)) > min(len(stamps), 20)

    def lag(self) -> int:
        """Return by how many nanoseconds the bag's clock is ahead of the topic's."""
        lags = sorted(
            lag for group in self.head for lag in (group.received - group.stamps).tolist()
        )
        return lags[len(lags) // 2] if self._stamped else 0

    def imu_blocks(self, notes: Notes) -> Iterator[Block]:
        """Yield rows of the quaternion w, x, y, z, the angular velocity and the specific force."""
        for time, groups in self._timed(notes):
            values = np.zeros((len(time), 10))
            for group in groups:
                (numbers,) = group.numbers
                values[group.rows] = numbers[:, messages.IMU_VALUES]
                values[group.rows[numbers[:, messages.NO_ACCELERATION] == -1], 7:] = 0
            yield time[~np.isnan(time)], values[~np.isnan(time)]

    def joint_blocks(self, robot: Robot, notes: Notes) -> Iterator[Block]:
        """Yield rows of positions and velocities. A joint that is left out keeps its last value."""
        count, required = len(robot.joint_names), set(robot.required_joints)

        @lru_cache(maxsize=64)
        def indices(names: tuple[str, ...]) -> tuple[Array, Array, bool]:
            found = joints.match(robot, names)
            places = np.array([robot.joint_names.index(name) for name in found], int)
            return places, np.array(list(found.values()), int), bool(set(found) & required)

        last, seen = np.full((2, count), np.nan), np.zeros(count, bool)
        for time, groups in self._timed(notes):
            # Row 0 holds what the batches before this one left.
            values, given = (
                np.empty((len(time) + 1, 2, count)),
                np.zeros((len(time) + 1, count), bool),
            )
            values[0], given[0], moves_legs = last, seen, np.zeros(len(time), bool)
            for rows, layout, _, _, (position, velocity) in groups:
                if position.shape[1] == len(layout.names):
                    places, picks, moves_legs[rows] = indices(layout.names)
                    part = np.full((len(rows), 2, count), np.nan)
                    part[:, 0, places] = position[:, picks]
                    if velocity.shape == position.shape:
                        part[:, 1, places] = velocity[:, picks]
                    values[rows + 1], given[rows + 1] = part, np.bincount(places, minlength=count)
            if not given.all():
                latest = np.maximum.accumulate(given * np.arange(len(given))[:, None])
                values = np.take_along_axis(values, latest[:, None], axis=0)
                given = np.logical_or.accumulate(given)
            last, seen, whole = values[-1], given[-1], moves_legs & given[1:].all(axis=1)
            yield time[whole], values[1:][whole].reshape(-1, 2 * count)

    def _timed(self, notes: Notes) -> Iterator[tuple[Array, list[Group]]]:
        """Yield each batch's seconds, which are NaN for a malformed message, and its groups."""
        if not self._stamped:
            notes.add(
                f"The stamps on {self.topic.name} stand still, so times are those of receipt."
            )
        for groups in self._batches(notes):
            time = np.full(max(group.rows[-1] for group in groups) + 1, np.nan)
            for group in groups:
                clock = (group.stamps if self._stamped else group.received) + self.shift
                # Python divides whole numbers exactly, where NumPy would round them first.
                time[group.rows] = [nanoseconds / 10**9 for nanoseconds in clock.tolist()]
            yield time, groups

    def _batches(self, notes: Notes) -> Iterator[list[Group]]:
        for times, data in self._bag.batches(self.topic, notes):
            received = np.array(times, np.int64)
            groups = [
                Group(rows, layout, layout.stamps(raw), received[rows], layout.numbers(raw))
                for rows, layout, raw in messages.by_layout(data, self.topic.type)
            ]
            dropped = len(data) - sum(len(group.rows) for group in groups)
            notes.add(f"Dropped {{n}} malformed message(s) on {self.topic.name}.", dropped)
            if groups:
                yield groups
