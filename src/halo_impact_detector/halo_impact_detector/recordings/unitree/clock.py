"""Turns LowState's `tick` into seconds that only ever increase."""

from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.source import RESTART_GAP

NO_TICK = "The tick stays at 0, so times are those of receipt, which jitter."
RESTARTED = "The tick jumped {n} time(s), as it does when the robot restarts."
LATE = "Dropped {n} message(s) that arrived after a newer one."
_MS, _WRAP = 10**6, 2**32
_LATEST_ARRIVAL_MS = 100
_LONGEST_LEAP_NS = 60 * 10**9


class TickClock:
    """Times messages by their tick, a wrapping count of milliseconds, or else by their receipt."""

    def __init__(self, notes: Notes) -> None:
        self.repeats = 0
        """Messages dropped because their tick was that of the one before."""
        self._notes = notes
        self._tick: int | None = None
        self._received = self._now = 0

    def advance(self, tick: int, received: int) -> float | None:
        """Return a message's seconds since the first one, or None to drop it.

        `received` is in nanoseconds.
        """
        if self._tick is not None:
            step = self._step(tick, self._tick, received - self._received)
            if step <= 0:
                return None
            self._now += step
        self._tick, self._received = tick, received
        return self._now / 10**9

    def _step(self, tick: int, last: int, waited: int) -> int:
        """Return the nanoseconds since the last message that was kept."""
        restart = max(waited, int(RESTART_GAP * 10**9))
        # A tick that wraps to exactly 0 can repeat too, but not for long.
        if tick == last == 0 and (self._notes.count(NO_TICK) or not self._now or waited > 50 * _MS):
            self._notes.add(NO_TICK)
            return waited if waited > -_LATEST_ARRIVAL_MS * _MS else restart
        ticks = (tick - last + _WRAP // 2) % _WRAP - _WRAP // 2
        if ticks < -_LATEST_ARRIVAL_MS or ticks * _MS > max(waited, 0) + _LONGEST_LEAP_NS:
            self._notes.add(RESTARTED)
            return restart
        if ticks == 0:
            self.repeats += 1
        elif ticks < 0:
            self._notes.add(LATE)
        return ticks * _MS
