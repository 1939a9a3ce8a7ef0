"""What every kind of recording provides."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TypeVar

from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.samples import Samples

CHUNK = 1000
"""Most samples in one chunk."""
RESTART_GAP = 0.5
"""Seconds left empty where a clock jumped back, so that no trajectory spans the jump."""
MIN_RATE = 40.0
"""Samples a second below which a stream cannot show a touchdown, and is refused."""
_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Source:
    """An opened recording."""

    robot: Robot
    read: Callable[[Notes], Iterator[Samples]]
    """Reads from the start, in chunks whose times increase. An absent velocity is NaN."""
    imu_frame: str | None = None
    """The frame of the robot's model that the IMU's data is in, if the data names one."""
    has_heading: bool = True
    """False if the orientation holds only the tilt."""


def batches(items: Iterable[_Item], size: int = CHUNK) -> Iterator[list[_Item]]:
    """Yield lists of `size` items, and last a shorter one."""
    rest = iter(items)
    while batch := list(islice(rest, size)):
        yield batch
