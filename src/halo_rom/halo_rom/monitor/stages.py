"""Work that can be broken off and taken up again, so that a control loop can spread it out."""

from collections.abc import Generator
from typing import TypeVar

T = TypeVar("T")
Stages = Generator[None, None, T]
"""Yields between its stages, and returns its result."""


def at_once(stages: Stages[T]) -> T:
    """Do all stages, and return the result."""
    try:
        while True:
            next(stages)
    except StopIteration as end:
        result: T = end.value
        return result
