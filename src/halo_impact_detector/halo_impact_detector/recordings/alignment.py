"""Makes samples from separate joint and IMU streams: the IMU is read at the joints' times."""

from collections.abc import Iterable, Iterator

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.ordering import Block, in_order
from halo_impact_detector.samples import Samples

_LONGEST_SPAN = 0.05
"""Most seconds between two IMU readings that are interpolated."""
AT_REST = np.array([1.0, 0, 0, 0, 0, 0, 0, 0, 0, 9.81])
"""The IMU row of a level robot that stands still."""
_UNCOVERED = "Dropped {n} joint sample(s) that have no IMU reading within 50 ms on both sides."


def aligned(
    joints: Iterable[Block], imu: Iterable[Block] | None, notes: Notes
) -> Iterator[Samples]:
    """Yield (T,) samples. A robot without an IMU reads as level and at rest.

    A row of `joints` holds the positions and then the velocities. A row of `imu` holds the
    quaternion w, x, y, z, the angular velocity and the specific force.
    """
    jumps: list[float] = []
    blocks = in_order(joints, jumps, notes)
    if imu is None:
        for time, values in blocks:
            yield _samples(time, values, np.tile(AT_REST, (len(time), 1)))
        return
    kept = dropped = 0
    for time, values, readings in _with_readings(blocks, in_order(imu, jumps, notes)):
        covered, read = interpolate(time, *readings)
        kept, dropped = kept + int(covered.sum()), dropped + int((~covered).sum())
        if covered.all():
            yield _samples(time, values, read)
        elif covered.any():
            yield _samples(time[covered], values[covered], read[covered])
    # Two topics never start and stop at quite the same moment.
    if dropped > 0.01 * kept:
        notes.add(_UNCOVERED, dropped)


def _with_readings(
    joints: Iterator[Block], imu: Iterator[Block]
) -> Iterator[tuple[Array, Array, Block]]:
    """Yield pieces of the joint stream, each with the block of IMU readings around it."""
    readings = (np.array([-np.inf]), AT_REST[None])
    for time, values in joints:
        while len(time):
            count = int(np.searchsorted(time, readings[0][-1], side="right"))
            if count:
                yield time[:count], values[:count], readings
                time, values = time[count:], values[count:]
            else:
                more = next(imu, (np.array([np.inf]), AT_REST[None]))
                readings = (np.r_[readings[0][-1], more[0]], np.r_[readings[1][-1:], more[1]])


def interpolate(time: Array, imu_time: Array, imu: Array) -> tuple[Array, Array]:
    """Return which times the readings cover, and the (T, 10) readings at all of them."""
    after = np.searchsorted(imu_time, time)
    before, read = np.maximum(after - 1, 0), imu[after]
    span, exact = imu_time[after] - imu_time[before], imu_time[after] == time
    if exact.all():
        return exact, read
    between = ~exact & (span > 0) & (span <= _LONGEST_SPAN)
    first, second = imu[before[between]], imu[after[between]]
    share = ((time - imu_time[before])[between] / span[between])[:, None]
    with np.errstate(all="ignore"):
        second[(first[:, :4] * second[:, :4]).sum(axis=1) < 0, :4] *= -1
        mixed = first + share * (second - first)
        mixed[:, :4] /= np.linalg.norm(mixed[:, :4], axis=1, keepdims=True)
    read[between] = mixed
    return exact | between, read


def _samples(time: Array, joints: Array, imu: Array) -> Samples:
    parts = (*np.split(joints, 2, axis=1), *np.split(imu, [4, 7], axis=1))
    return Samples(time, *map(np.ascontiguousarray, parts))
