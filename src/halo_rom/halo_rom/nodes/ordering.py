"""Puts the detector's touchdowns and frames, which travel on two topics, back in its order."""

import math
from collections.abc import Iterable
from typing import Generic, Protocol, TypeVar

PATIENCE = 0.05
"""Seconds that events wait for an earlier one, before it counts as lost."""
_STRAGGLING = 1.0
"""Seconds for which a lost event may still turn up. Later, a low number means a new detector."""


class Numbered(Protocol):
    """An event with its place in the stream, from 1. Events with 0 are in no order."""

    sequence: int


Event = TypeVar("Event", bound=Numbered)


class EventOrder(Generic[Event]):
    """Holds back each event until those before it have come."""

    def __init__(self) -> None:
        self._held: dict[int, Event] = {}
        self._next: int | None = None
        self._lost, self._lost_until = range(0), 0.0
        self.deadline = math.inf
        """When `release` must be called again, even with nothing new."""

    def release(self, arrived: Iterable[Event], now: float) -> list[Event]:
        """Take in events at the wall time `now`, and return those whose turn has come."""
        ready = []
        for event in arrived:
            if event.sequence == 0:
                ready.append(event)
            # A straggler would look like time going back, which clears the alarms.
            elif event.sequence not in self._lost or now > self._lost_until:
                self._held[event.sequence] = event
        while self._held:
            first = min(self._held)
            if self._next is not None and first > self._next:
                self.deadline = min(self.deadline, now + PATIENCE)
                if now < self.deadline:
                    return ready
                self._lost, self._lost_until = range(self._next, first), now + _STRAGGLING
            ready.append(self._held.pop(first))
            self._next, self.deadline = first + 1, math.inf
        return ready
