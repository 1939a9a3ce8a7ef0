"""A CSV file as a table."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice, pairwise
from pathlib import Path

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.source import CHUNK, batches
from halo_impact_detector.recordings.tables import csv_values
from halo_impact_detector.recordings.tables.csv_text import MAX_PREAMBLE, CsvText
from halo_impact_detector.recordings.tables.table import Column, Table
from halo_impact_detector.recordings.tables.vocabulary import is_time


class CsvTable(Table):
    """Without a header, its columns are called column[0], column[1] and so on."""

    def __init__(self, path: Path) -> None:
        super().__init__("a CSV file")
        self._text = text = CsvText(path, _is_header)
        if not text.header:
            seen = ", ".join(repr(cell[:30]) for cell in text.widest[:4]) or "nothing"
            raise HaloError(
                f"It is text, but no CSV with a header or a row of numbers in its first "
                f"{MAX_PREAMBLE} lines (found {seen}). Export the log as a table."
            )
        for title in text.header:
            self.add(title)
        head = [cells for _, cells in islice(text.rows(), 50)]
        if not head:
            raise HaloError("It has a header but no rows. Export it again with the data.")
        self._mark = csv_values.decimal_mark(cell for cells in head for cell in cells)

    def blocks(self, columns: Sequence[Column], notes: Notes) -> Iterator[Array]:
        """Yield (T, C) numbers. The first column may hold dates or times of day."""
        return map(np.array, batches(self._numbers(columns, notes), CHUNK // 2))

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
            yield [self._value(line, cells, column, column is columns[0]) for column in columns]

    def _value(self, line: int, cells: list[str], column: Column, clock: bool) -> float:
        cell = cells[column.index] if column.index < len(cells) else ""
        try:
            if clock and (seconds := csv_values.moment(cell)) is not None:
                return seconds
            return csv_values.number(cell, self._mark)
        except ValueError:
            raise HaloError(
                f"Line {line} has '{cell[:40]}' under '{column.title.text}', which is no number "
                f"with the decimal mark '{self._mark}'. Correct the cell or remove the row."
            ) from None


def _is_header(cells: Sequence[str]) -> bool:
    """Return whether a line names a time column and more. A note such as "Time,14:05" does not."""
    titles = [cell for cell in cells if cell and not cell[0].isdigit()]
    return len(titles) > 2 and any(len(title) < 200 and is_time(title) for title in titles)
