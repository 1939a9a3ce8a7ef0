"""Finds each quantity in a table: where the mapping says, or else by the columns' names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.joints import joint_key
from halo_impact_detector.recordings.mapping import frames, units
from halo_impact_detector.recordings.mapping.schema import Columns
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.tables.places import columns_at
from halo_impact_detector.recordings.tables.table import Column, Table
from halo_impact_detector.recordings.tables.vocabulary import AXES, Candidate, candidates
from halo_impact_detector.robots.robot import Robot

LONG_NAMES = {
    "quat": "imu.orientation",
    "rpy": "imu",
    "gravity": "projected_gravity",
    "gyro": "imu.angular_velocity",
    "accel": "imu.linear_acceleration",
}
_OWN_KEYS = ("time", "q", "dq", "quat_wxyz", "gyro", "accel")
"""The names in HALO's own archives, which come before any other."""


@dataclass(frozen=True)
class Found:
    """The columns of one quantity."""

    columns: list[Column]
    owner: str = ""
    """The start of their names, which may say where the sensor is."""
    order: str | None = None
    """For a numbered quaternion, the order that its name gives, or "" if it gives none."""


class Finder:
    """Looks quantities up in one table."""

    def __init__(self, table: Table, mapping: Columns, notes: Notes) -> None:
        self.table, self.mapping, self.notes = table, mapping, notes
        self.robot: Robot | None = None
        """Once it is known, its frames rank the IMUs, and its joints' names are not the IMU's."""

    def find(self, quantity: str) -> Found | None:
        """Return the columns of a quantity other than time, or None if there are none."""
        entry, width = self.mapping[quantity], len(AXES.get(quantity, "x"))
        if entry.places:
            columns = columns_at(self.table, entry.places)
            if quantity not in ("q", "dq") and len(columns) != width:
                raise HaloError(
                    f"`{quantity}` has {width} value(s), and its `from` gives {len(columns)}. "
                    f'Take a slice, as in "{entry.places[0].partition("[")[0]}[0:{width}]".'
                )
            return Found(columns, order=_named_order(" ".join(entry.places)) or None)
        joints = set(map(joint_key, self.robot.joints)) if self.robot else set()
        usable = [c for c in self.table.columns if joint_key(c.title.name) not in joints]
        found = [] if entry.absent else candidates(usable, quantity)
        # A lone yaw is no orientation, and an array of another width holds something else.
        if quantity in AXES:
            found = [
                c for c in found if len(c.parts) == width or not (c.numbered or quantity == "rpy")
            ]
        return self._best(quantity, found) if found else None

    def clock(self, quantity: str, beside: Sequence[Column]) -> Column | None:
        """Return the column that times `beside`: of the same length, and nearest to it by name."""
        for key in (quantity, "time"):
            if self.mapping[key].places:
                return only(key, columns_at(self.table, self.mapping[key].places))
        found = [
            (each.owner, column)
            for each in candidates(self.table.columns, "time")
            for column in each.parts[""]
            if column.rows == beside[0].rows
        ]

        def rank(each: tuple[str, Column]) -> tuple[int, bool, bool, int]:
            owner, column = each
            shared = beside[0].title.path.startswith(owner)
            # Rows of one length share a clock, which is the table's own if it has one.
            nearness = -len(owner) if column.rows and shared else 0
            return nearness, bool(owner), column.title.name in ("clock", "tick"), column.index

        if len(found) > 1 and beside[0].rows is None:
            first = min(found, key=rank)[1].title.text
            self.notes.add(
                f"Times come from the column '{first}', the first of several that hold one."
            )
        return min(found, key=rank)[1] if found else None

    def scale(self, quantity: str, column: Column) -> float:
        """Return what turns a column into SI by its name, unless the mapping gives the unit."""
        unit = column.title.unit or column.title.array_unit
        if not unit or self.mapping[quantity].unit:
            return 1.0
        if (size := units.size(quantity, unit)) is None:
            raise HaloError(
                f"The column '{column.title.text}' is in '{unit}', which is no unit that HALO "
                f"knows for it. Give `{quantity}` a unit and a scale in a mapping."
            )
        return size

    def _best(self, quantity: str, found: list[Candidate]) -> Found:
        found.sort(key=self._rank)
        best, axes = found[0], AXES.get(quantity, ())
        rivals = [each.columns[0] for each in found if self._rank(each) == self._rank(best)]
        for twins in (rivals, *best.parts.values()):
            only(quantity, twins)
        if best.numbered and (numbers := sorted(map(int, best.parts)))[-1] - numbers[0] >= len(
            numbers
        ):
            lost = next(n for n in range(numbers[0], numbers[-1]) if n not in best.parts)
            raise HaloError(f"The columns like '{best.columns[0].title.text}' lack number {lost}.")
        if len(found) > 1 and self._rank(best)[0] and quantity != "yaw":
            self.notes.add(
                f"Reading '{best.columns[0].title.text}' and not '{found[1].columns[0].title.text}'"
                f". To choose, pass --columns with `{quantity}: {{from: NAME}}`."
            )
        if best.numbered or not axes:
            return Found(best.columns, best.owner, _named_order(best.name))
        if missing := [f"{LONG_NAMES[quantity]}.{a}" for a in axes if a not in best.parts]:
            raise HaloError(f"It has no column for {', '.join(missing)}.")
        return Found([best.parts[axis][0] for axis in axes], best.owner)

    def _rank(self, each: Candidate) -> tuple[bool, int, bool, int]:
        """Prefer the robot's own IMU, a sensor to an estimate of the base, and a short path."""
        place = frames.remoteness(self.robot, each.owner) if self.robot else 0
        estimate = "imu" not in each.owner and bool(re.search("base|root|body", each.owner))
        estimate |= each.name.rstrip("_") in ("w", "a")  # Or a letter, which may mean anything.
        own = each.numbered and each.name in _OWN_KEYS
        return not own, place, estimate, each.owner.count("/")


def only(quantity: str, columns: Sequence[Column]) -> Column:
    """Return the one column, or refuse several that claim one place."""
    if len(columns) > 1:
        raise HaloError(
            f"The columns '{columns[0].title.text}' and '{columns[1].title.text}' hold the same "
            f"quantity. Remove one, or say which is `{quantity}` in a mapping."
        )
    return columns[0]


def _named_order(name: str) -> str:
    return next((order for order in ("wxyz", "xyzw") if order in name.casefold()), "")
