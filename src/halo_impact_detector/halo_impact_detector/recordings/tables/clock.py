"""A table's columns with the seconds of their rows."""

from collections.abc import Iterator, Sequence

import numpy as np

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.ordering import Block
from halo_impact_detector.recordings.tables.finder import Finder
from halo_impact_detector.recordings.tables.table import Column

_TIME_UNITS = ((2e5, "nanoseconds", 1e9), (200, "microseconds", 1e6), (0.2, "milliseconds", 1e3))
"""The least step between rows that suggests a unit, and how many of it make a second."""


class Timed:
    """Columns that are read together. `key` is the mapping's entry for their clock."""

    def __init__(self, finder: Finder, key: str, columns: Sequence[Column]) -> None:
        self._table, self._columns = finder.table, list(columns)
        key = key if key in finder.mapping.entries else "time"
        self._entry = entry = finder.mapping[key]
        self._clock = clock = None if entry.rate else finder.clock(key, columns)
        rate = entry.rate or self._table.rate
        if clock is None and rate is None:
            lengths = f" of their length, {columns[0].rows:,}" if columns[0].rows else ""
            raise HaloError(
                f"It has no time column for '{columns[0].title.text}'{lengths}. If the rows are "
                "evenly spaced, give their rate in a mapping: `time: {rate: 50}`."
            )
        if odd := [c for c in [clock, *columns] if c and c.rows != columns[0].rows]:
            raise HaloError(
                f"'{columns[0].title.text}' has {columns[0].rows:,} rows and '{odd[0].title.text}' "
                f"has {odd[0].rows:,}. What is read together must have one length."
            )
        self._per_second = 1.0 if clock else rate or 1.0
        self.head = next(self.blocks(Notes()), (np.zeros(0), np.zeros((0, len(columns)))))
        """The first rows. Their times may not be in seconds."""
        if clock and len(self.head[0]):
            named = entry.unit or (clock.title.unit and finder.scale(key, clock))
            guessed = self._guess(clock, finder.notes if not named else Notes())
            self._per_second = round(1 / named) if named else guessed

    def require_values(self, count: int) -> None:
        """Refuse any of the first `count` columns that is empty at the top of the table."""
        for column, cells in zip(self._columns[:count], self.head[1].T, strict=False):
            if np.isnan(cells).all():
                clock = self._clock.title.text if self._clock else "a time"
                raise HaloError(
                    f"No row at the top has both '{clock}' and '{column.title.text}'. "
                    "Export it again with their values."
                )

    def blocks(self, notes: Notes) -> Iterator[Block]:
        """Yield (T,) seconds and (T, C) stored values, of the rows that have any of these."""
        row, clock = 0, [self._clock] if self._clock else []
        for block in self._table.blocks([*clock, *self._columns], notes):
            time = block[:, 0] if clock else row + np.arange(len(block), dtype=float)
            values, row = block[:, len(clock) :], row + len(block)
            filled, timed = ~np.isnan(values).all(axis=1), np.isfinite(time)
            notes.add("Dropped {n} row(s) without a time.", (filled & ~timed).sum())
            if (keep := filled & timed).any():
                seconds = time[keep] / self._per_second * np.array(self._entry.scale)
                yield seconds + np.array(self._entry.offset), values[keep]

    def _guess(self, clock: Column, notes: Notes) -> float:
        """Return how many of the clock's units make a second, going by its steps."""
        name, steps = clock.title.text, np.diff(self.head[0])
        moves = steps[steps != 0]
        if len(moves) < len(steps) / 4:
            raise HaloError(
                f"Most rows repeat the value of '{name}', so it has lost digits. Export it again "
                "with all its decimals, or give the rows' rate in a mapping: `time: {rate: 50}`."
            )
        step = np.median(moves) if len(moves) else 0.0
        if step < 0:
            raise HaloError(f"'{name}' runs backwards. Sort the rows by time, oldest first.")
        for least, unit, per_second in _TIME_UNITS:
            if step >= least:
                notes.add(
                    f"'{name}' advances by about {step:.2g} a row, so it is read as {unit}. To "
                    "set the unit, name it as in 'time [ms]', or map it: `time: {unit: ms}`."
                )
                return per_second
        return 1.0
