"""What every kind of recording provides."""

import re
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
FORMATS = "HALO reads ROS 2 and ROS 1 bags, CSV, HDF5, Parquet, .npz and .npy."
_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Source:
    """An opened recording."""

    robot: Robot
    read: Callable[[Notes], Iterator[Samples]]
    """Reads from the start, in chunks whose times increase. An absent velocity is NaN."""
    imu_name: str = ""
    """What the data calls its IMU: a frame, a topic or the start of the columns' names."""
    has_heading: bool = True
    """False if the orientation holds only the tilt."""
    origin: float = 0.0
    """Seconds on the recording's own clock at which the samples' time is 0."""


def batches(items: Iterable[_Item], size: int = CHUNK) -> Iterator[list[_Item]]:
    """Yield lists of `size` items, and last a shorter one."""
    rest = iter(items)
    while batch := list(islice(rest, size)):
        yield batch


def counting_order(name: str) -> str:
    """Return a key that sorts part 10 after part 9."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name)
