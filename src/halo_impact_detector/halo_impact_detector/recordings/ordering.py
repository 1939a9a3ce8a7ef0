"""Puts stamped rows in order, in a bounded window, and carries time on across clock jumps."""

from collections.abc import Iterable, Iterator

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.source import CHUNK, RESTART_GAP

Block = tuple[Array, Array]
"""(T,) seconds, and the (T, C) values that were read then."""
WINDOW = 0.25
"""Seconds by which a row may come out of turn."""
_MOST_WAITING = 20_000
_STRAY = "Dropped {n} sample(s) whose time is far from that of their neighbours."
_JUMPED = "Time jumps back. What follows a jump is placed after what came before, with a gap."


def in_order(blocks: Iterable[Block], jumps: list[float], notes: Notes) -> Iterator[Block]:
    """Yield the rows by time. Of rows with one time, the last counts.

    `jumps` collects the seconds added after each jump back. The streams of one recording share
    it, so that they stay aligned.
    """
    waiting: Block | None = None
    done = -np.inf
    for time, values in _Timeline(jumps, notes).unbroken(blocks):
        if waiting is not None:
            time, values = np.r_[waiting[0], time], np.concatenate([waiting[1], values])
        if not (np.diff(time, prepend=done) > 0).all():
            order = np.argsort(time, kind="stable")
            order = order[(np.diff(time[order], append=np.inf) > 0) & (time[order] > done)]
            time, values = time[order], values[order]
        while len(time) > CHUNK and (
            time[CHUNK - 1] < time[-1] - WINDOW or len(time) > _MOST_WAITING
        ):
            yield time[:CHUNK], values[:CHUNK]
            done, time, values = time[CHUNK - 1], time[CHUNK:], values[CHUNK:]
        waiting = time, values
    if waiting is not None:
        for at in range(0, len(waiting[0]), CHUNK):
            yield waiting[0][at : at + CHUNK], waiting[1][at : at + CHUNK]


class _Timeline:
    """Believes a jump only once the next row follows it."""

    def __init__(self, jumps: list[float], notes: Notes) -> None:
        self._jumps, self._notes = jumps, notes
        self._newest, self._offset, self._jumped = np.inf, 0.0, 0
        self._suspect: tuple[float, Array] | None = None

    def unbroken(self, blocks: Iterable[Block]) -> Iterator[Block]:
        for time, values in blocks:
            newest = np.maximum.accumulate(np.r_[self._newest, time])
            if self._suspect is None and (np.abs(time - newest[:-1]) <= WINDOW).all():
                self._newest = newest[-1]
                yield time + self._offset, values
            elif rows := [row for rows in map(self._add, time.tolist(), values) for row in rows]:
                yield np.array([at for at, _ in rows]), np.array([row for _, row in rows])
        self._notes.add(_STRAY, self._suspect is not None)

    def _add(self, time: float, values: Array) -> Iterator[tuple[float, Array]]:
        suspect, self._suspect = self._suspect, None
        if abs(time - self._newest) <= WINDOW:
            self._notes.add(_STRAY, suspect is not None)
        elif suspect and abs(time - suspect[0]) <= WINDOW:
            if time < self._newest < np.inf:
                if self._jumped == len(self._jumps):
                    self._jumps.append(self._offset + self._newest - time + RESTART_GAP + WINDOW)
                self._offset, self._jumped = self._jumps[self._jumped], self._jumped + 1
                self._notes.add(_JUMPED)
            self._newest = suspect[0]
            yield self._newest + self._offset, suspect[1]
        else:
            self._notes.add(_STRAY, suspect is not None)
            self._suspect = (time, values)
            return
        self._newest = max(self._newest, time)
        yield time + self._offset, values
