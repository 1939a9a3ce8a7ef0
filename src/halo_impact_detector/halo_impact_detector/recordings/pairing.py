"""Joins live joint and IMU messages into samples, by the rules that a recording is read with."""

from bisect import bisect_left
from collections import deque
from collections.abc import Sequence
from operator import itemgetter

import numpy as np

from halo_impact_detector.recordings.alignment import AT_REST, interpolate
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.ordering import WINDOW
from halo_impact_detector.recordings.velocities import with_velocities
from halo_impact_detector.samples import Samples

_MOST_WAITING = 2000
Row = tuple[float, Sequence[float]]
"""Seconds, and the values that were read then."""


class Pairing:
    """Each joint message gives one sample, with the IMU interpolated to its stamp."""

    def __init__(self, has_imu: bool) -> None:
        self._has_imu = has_imu
        self._joints, self._imu = _Stream(), _Stream()
        self._unfinished: list[Samples] = []
        self._finished = with_velocities(iter(self._unfinished.pop, None), Notes())

    def add_joints(self, time: float, values: Sequence[float]) -> None:
        """Add the positions and then the velocities, which are NaN if they are not known."""
        if self._joints.add(time, values):
            self._finished = with_velocities(iter(self._unfinished.pop, None), Notes())

    def add_imu(self, time: float, values: Sequence[float]) -> None:
        """Add the quaternion w, x, y, z, the angular velocity and the specific force."""
        self._imu.add(time, values)

    def take(self) -> Samples | None:
        """Return the (T,) samples that are complete. Joints wait for the IMU to catch up."""
        joints, rows = self._joints.rows, []
        while joints and (not self._has_imu or joints[0][0] <= self._imu.newest):
            time, values = joints.popleft()
            reading = self._reading(time)
            if reading is not None:
                rows.append((time, *reading, *values))
        if not rows:
            return None
        table = np.array(rows)
        middle = (table.shape[1] + 11) // 2
        q, dq = table[:, 11:middle], table[:, middle:]
        samples = Samples(table[:, 0], q, dq, table[:, 1:5], table[:, 5:8], table[:, 8:11])
        if abs(rows[-1][-1]) > 0:  # The usual case, in which there is nothing to derive.
            return samples
        self._unfinished.append(samples)
        return next(self._finished)

    def _reading(self, time: float) -> Sequence[float] | None:
        if not self._has_imu:
            return AT_REST.tolist()
        imu = self._imu.rows
        for _ in range(bisect_left(imu, time, key=itemgetter(0)) - 1):
            imu.popleft()
        around = [imu[index] for index in range(min(2, len(imu)))]
        for stamp, values in around:
            if stamp == time:
                return values
        stamps, readings = map(np.array, zip(*around, strict=True))
        covered, read = interpolate(np.array([time]), stamps, readings)
        return read[0].tolist() if covered[0] else None


class _Stream:
    def __init__(self) -> None:
        self.rows: deque[Row] = deque(maxlen=_MOST_WAITING)
        self.newest = -np.inf

    def add(self, time: float, values: Sequence[float]) -> bool:
        """Drop a repeated or slightly late row. Return whether time has jumped back."""
        jumped = time < self.newest - WINDOW
        if jumped:
            self.rows.clear()
        if jumped or time > self.newest:
            self.rows.append((time, values))
            self.newest = time
        return jumped
