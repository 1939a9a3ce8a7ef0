"""How a system with one contact measures its distance from that contact."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from halo_impact_detector.common.errors import HaloError, unknown

_EXAMPLE = "gap: {foot: FRAME, base: FRAME, coordinates: {JOINT: m, JOINT: rad}}"


@dataclass(frozen=True)
class Gap:
    """The `gap` entry of a robot's YAML. Frames are links, bodies or sites of the model."""

    foot: str
    """The frame at the centre of the sphere that makes contact."""
    base: str
    """The frame whose height and tilt tell a fall."""
    coordinates: dict[str, str]
    """The joints of the pre-impact state, each with its unit."""
    radius: float = 0.0
    """Of the foot, m."""
    surface: str | None = None
    """A frame on the level surface that the foot lands on. None is the floor."""
    from_foot: list[str] = field(default_factory=list)
    """Slides fixed in the world, whose position the state measures from the foot."""

    @classmethod
    def read(cls, entry: Any) -> "Gap":
        """Check the YAML's mapping."""
        if not isinstance(entry, Mapping) or not {"foot", "base", "coordinates"} <= entry.keys():
            raise HaloError(f"`gap` lacks an entry. It needs at least: {_EXAMPLE}")
        keys = [part.name for part in fields(cls)]
        for key in entry.keys() - keys:
            raise unknown("key of `gap`", key, keys)
        gap = cls(**entry)
        if not isinstance(gap.coordinates, Mapping) or not gap.coordinates:
            raise HaloError(f"`coordinates` must give each joint's unit, as in: {_EXAMPLE}")
        if not isinstance(gap.radius, int | float) or not 0 <= gap.radius < math.inf:
            raise HaloError(f"`radius` must be a length in metres, not {gap.radius!r}.")
        if not isinstance(gap.from_foot, list):
            raise HaloError("`from_foot` must be a list of joints.")
        for name in gap.from_foot:
            if str(name) not in gap.coordinates:
                raise unknown("coordinate in `from_foot`", name, map(str, gap.coordinates))
        return gap


def gap_state_layout(robot_gap: Any) -> tuple[list[str], list[str]]:
    """Return the names and units of the pre-impact state: positions, then velocities."""
    units = Gap.read(robot_gap).coordinates
    names = [f"{joint}.{kind}" for kind in ("position", "velocity") for joint in units]
    return names, [f"{unit}{per}" for per in ("", "/s") for unit in units.values()]
