"""Work that can be broken off and taken up again, so that a control loop can spread it out."""

from collections.abc import Generator
from typing import Generic, TypeVar

T = TypeVar("T")
Stages = Generator[None, None, T]
"""Yields between its stages, and returns its result."""


class Deferred(Generic[T]):
    """A result that is worked out when it is first asked for, or ahead of that, stage by stage."""

    def __init__(self, stages: Stages[T]) -> None:
        self._stages, self._results = stages, list[T]()

    @classmethod
    def of(cls, result: T) -> "Deferred[T]":
        """Return one whose result is known."""

        def known() -> Stages[T]:
            yield from ()
            return result

        return cls(known())

    def advance(self, stages: int | None = None) -> bool:
        """Do so many stages, or all that are left. Return whether the result is there."""
        while not self._results and stages != 0:
            try:
                next(self._stages)
            except StopIteration as end:
                self._results.append(end.value)
            stages = stages and stages - 1
        return bool(self._results)

    def result(self) -> T:
        """Do what is left, and return the result."""
        self.advance()
        return self._results[0]


def at_once(stages: Stages[T]) -> T:
    """Do all stages, and return the result."""
    return Deferred(stages).result()
