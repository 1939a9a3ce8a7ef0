"""Puts stamped rows in order, in a bounded window, and carries time on across clock jumps."""

import heapq
from collections.abc import Iterable, Iterator

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.source import RESTART_GAP, batches

Row = tuple[float, Array]
"""Seconds, and the (C,) values that were read then."""
Block = tuple[Array, Array]
"""(T,) increasing seconds, and (T, C) values."""
WINDOW = 0.25
"""Seconds by which a row may come out of turn."""
_MOST_WAITING = 20_000
_STRAY = "Dropped {n} sample(s) whose time is far from that of their neighbours."
_JUMPED = "Time jumps back. What follows a jump is placed after what came before, with a gap."


def in_order(rows: Iterable[Row], jumps: list[float], notes: Notes) -> Iterator[Block]:
    """Yield the rows by time. Of rows with one time, the last counts.

    `jumps` collects the seconds added after each jump back. The streams of one recording share
    it, so that they stay aligned.
    """
    for batch in batches(_without_repeats(_sorted(_unbroken(rows, jumps, notes)))):
        yield np.array([time for time, _ in batch]), np.array([values for _, values in batch])


def _unbroken(rows: Iterable[Row], jumps: list[float], notes: Notes) -> Iterator[Row]:
    """Believe a jump only once the next row follows it."""
    newest, offset, jumped = np.inf, 0.0, 0
    suspect: Row | None = None
    for time, values in rows:
        if abs(time - newest) <= WINDOW:
            if suspect:
                notes.add(_STRAY)
        elif suspect and abs(time - suspect[0]) <= WINDOW:
            if time < newest < np.inf:
                if jumped == len(jumps):
                    jumps.append(offset + newest - time + RESTART_GAP + WINDOW)
                offset, jumped = jumps[jumped], jumped + 1
                notes.add(_JUMPED)
            newest = suspect[0]
            yield newest + offset, suspect[1]
        else:
            notes.add(_STRAY, suspect is not None)
            suspect = (time, values)
            continue
        newest, suspect = max(newest, time), None
        yield time + offset, values
    notes.add(_STRAY, suspect is not None)


def _sorted(rows: Iterable[Row]) -> Iterator[Row]:
    waiting: list[tuple[float, int, Array]] = []
    for turn, (time, values) in enumerate(rows):
        heapq.heappush(waiting, (time, turn, values))
        while waiting[0][0] < time - WINDOW or len(waiting) > _MOST_WAITING:
            yield heapq.heappop(waiting)[::2]
    yield from (entry[::2] for entry in sorted(waiting))


def _without_repeats(rows: Iterable[Row]) -> Iterator[Row]:
    last: Row | None = None
    for row in rows:
        if last is None or row[0] == last[0]:
            last = row
        elif row[0] > last[0]:
            yield last
            last = row
    if last:
        yield last
