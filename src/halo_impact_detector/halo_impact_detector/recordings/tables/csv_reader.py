"""Samples from a CSV file with named columns."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, islice, pairwise
from pathlib import Path

import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.alignment import aligned
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.ordering import Row
from halo_impact_detector.recordings.source import CHUNK, Source, batches
from halo_impact_detector.recordings.tables import csv_values
from halo_impact_detector.recordings.tables.csv_columns import Column
from halo_impact_detector.recordings.tables.csv_layout import NEEDED, find_layout, is_header
from halo_impact_detector.recordings.tables.csv_text import MAX_PREAMBLE, CsvText
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.samples import Samples

_TIME_UNITS = ((2e5, "nanoseconds", 1e9), (200, "microseconds", 1e6), (0.2, "milliseconds", 1e3))
"""The least step between rows that suggests a unit, and how many of it make a second."""


def open_csv(path: Path, robot: Robot | None, notes: Notes) -> Source:
    """Return the samples of the CSV file at `path`."""
    table = _Table(path, robot, notes)
    return Source(table.layout.robot, table.read)


class _Table:
    def __init__(self, path: Path, robot: Robot | None, notes: Notes) -> None:
        self._text = text = CsvText(path, is_header)
        if not text.header:
            seen = ", ".join(repr(cell[:30]) for cell in text.widest[:4]) or "nothing"
            raise HaloError(
                f"It is no rosbag2, and no CSV with a time column named in its first "
                f"{MAX_PREAMBLE} lines (found {seen}). {NEEDED}"
            )
        self.layout = layout = find_layout(text.header, robot, notes)
        head = [cells for _, cells in islice(text.rows(), 50)]
        if not head:
            raise HaloError("It has a header but no rows. Export it again with the data.")
        self._mark = csv_values.decimal_mark(cell for cells in head for cell in cells)
        self._per_second = 1.0
        time, q = self._first_block(layout.positions)
        if layout.imu:
            self._first_block(layout.imu)
        self._per_second = self._time_unit(time, notes)
        if layout.robot.gap is None and (np.abs(q) > 2 * math.pi).mean() > 0.05:
            raise HaloError(
                "Its joint positions look like degrees. Convert them to radians, or give the units "
                f"in the header, as in '{layout.positions[0].part}.position [deg]'."
            )

    def read(self, notes: Notes) -> Iterator[Samples]:
        return aligned(
            self._joint_rows(notes), self._imu_rows() if self.layout.imu else None, notes
        )

    def _first_block(self, columns: Sequence[Column]) -> tuple[Array, Array]:
        """Return the first rows of some columns, none of which may be empty."""
        nothing = (np.zeros(0), np.zeros((0, len(columns))))
        time, values = next(self._blocks(columns, Notes()), nothing)
        for column, cells in zip(columns, values.T, strict=True):
            if np.isnan(cells).all():
                raise HaloError(
                    f"No row at the top has both '{self.layout.time.title}' and '{column.title}'. "
                    "Export it again with their values."
                )
        return time, values

    def _joint_rows(self, notes: Notes) -> Iterator[Row]:
        wanted = [*self.layout.positions, *self.layout.velocities]
        present = [column is not None for column in wanted]
        for time, values in self._blocks([column for column in wanted if column], notes):
            rows = np.full((len(time), len(wanted)), np.nan)
            rows[:, present] = values
            yield from zip(time.tolist(), rows, strict=True)

    def _imu_rows(self) -> Iterator[Row]:
        for time, values in self._blocks(self.layout.imu, Notes()):
            if self.layout.imu[0].kind == "euler":
                roll, pitch, yaw = (
                    rotations.from_rotation_vector(values[:, :3] * axis) for axis in np.eye(3)
                )
                quat = rotations.multiply(yaw, rotations.multiply(pitch, roll))
                values = np.c_[quat, values[:, 3:]]
            yield from zip(time.tolist(), values, strict=True)

    def _blocks(self, columns: Sequence[Column], notes: Notes) -> Iterator[tuple[Array, Array]]:
        """Yield (T,) seconds and (T, C) SI values, of the rows that have any of these columns."""
        scales = np.array([column.scale for column in columns])
        for batch in batches(self._numbers([self.layout.time, *columns], notes), CHUNK // 2):
            block = np.array(batch)
            filled, timed = ~np.isnan(block[:, 1:]).all(axis=1), np.isfinite(block[:, 0])
            notes.add("Dropped {n} row(s) without a time.", (filled & ~timed).sum())
            if len(block := block[filled & timed]):
                yield block[:, 0] / self._per_second, block[:, 1:] * scales

    def _numbers(self, columns: Sequence[Column], notes: Notes) -> Iterator[list[float]]:
        indices, width = [column.index for column in columns], len(self._text.header)
        for (line, cells), following in pairwise(chain(self._text.rows(), [(0, [""])])):
            if len(cells) < width and not following[0]:
                notes.add("The last row is cut short, and is left out.")
                return
            if len(cells) < width:
                notes.add("{n} row(s) have fewer cells than the header. Check their columns.")
            elif len(cells) > width and any(map(str.strip, cells[width:])):
                raise HaloError(
                    f"Line {line} has {len(cells)} cells, and the header has {width}. With a "
                    "decimal comma, separate the cells by semicolons."
                )
            try:
                if self._mark == ".":
                    yield [float(cells[index]) for index in indices]
                    continue
            except (ValueError, IndexError):
                pass
            yield [self._value(line, cells, column) for column in columns]

    def _value(self, line: int, cells: list[str], column: Column) -> float:
        cell = cells[column.index] if column.index < len(cells) else ""
        try:
            if column.kind == "time" and (seconds := csv_values.moment(cell)) is not None:
                return seconds
            return csv_values.number(cell, self._mark)
        except ValueError:
            raise HaloError(
                f"Line {line} has '{cell[:40]}' under '{column.title}', which is no number with "
                f"the decimal mark '{self._mark}'. Correct the cell or remove the row."
            ) from None

    def _time_unit(self, time: Array, notes: Notes) -> float:
        """Return how many of the time column's units make a second."""
        column, steps = self.layout.time, np.diff(time)
        moves = steps[steps != 0]
        if len(moves) < len(steps) / 4:
            raise HaloError(
                f"Most rows repeat the value of '{column.title}', so it has lost digits. "
                "Export it again with all its decimals."
            )
        step = np.median(moves) if len(moves) else 0.0
        if step < 0:
            raise HaloError(
                f"'{column.title}' runs backwards. Sort the rows by time, oldest first."
            )
        if column.unit:
            return round(1 / column.scale)
        for least, name, per_second in _TIME_UNITS:
            if step >= least:
                notes.add(
                    f"'{column.title}' advances by {step:g} a row, so it is read as {name}. "
                    "To set the unit, name the column as in 'time [ms]'."
                )
                return per_second
        return 1.0
