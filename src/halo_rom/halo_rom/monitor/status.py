"""What the monitor says about the gait."""

import math
from dataclasses import dataclass
from enum import IntEnum


class Level(IntEnum):
    """The values are those of `halo_msgs/GaitStatus`."""

    IDLE = 0
    """Standing or hanging, or no step has been judged yet."""
    OK = 1
    WARNING = 2
    """Outside the region, unlike the training data, off the prediction, or late."""
    CRITICAL = 3
    """A fall is predicted or under way."""
    STALE = 4
    """No usable data."""


@dataclass(frozen=True)
class Status:
    """The monitor's verdict at one moment."""

    time: float
    """Time of the deciding sample, in seconds on the source's clock."""
    level: Level
    reason: str
    """Why, in words. It holds no changing figures, so a new text means a new cause."""
    in_roa: bool = False
    """Whether the last touchdown was inside the region. False if there is none to judge."""
    ratio: float = math.nan
    """V/c* of the last touchdown. NaN if there is none, or the bundle has no region."""
    fall_probability: float = math.nan
    """The fall network's estimate. 0 while the motion is quiet, and NaN without a network."""
