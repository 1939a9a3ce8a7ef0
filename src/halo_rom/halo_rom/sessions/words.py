"""Times, counts and names as the page says them."""

import math
import re
from collections.abc import Sequence

DISPLAY_UNITS = {"rad": ("°", 180 / math.pi), "m": ("cm", 100.0)}
"""For an SI unit, the one to show and the factor to it."""


def span(seconds: float) -> str:
    """Return a length of time, such as "0.20 s", "7.5 s" or "12 min 5 s"."""
    if seconds < 59.95:
        return f"{seconds:.2f} s" if seconds < 1 else f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 100 else f"{minutes // 60} h {minutes % 60} min"


def counted(count: int, noun: str) -> str:
    """Return "1 step" or "1,200 steps"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str], most: int = 4) -> str:
    """Return "a, b and c", or "a, b, c and 7 more"."""
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def joint_label(name: str, side: bool = True) -> str:
    """Return "left hip roll" for left_hip_roll_joint, or without its side, "hip roll"."""
    dropped = {"joint", ""} if side else {"joint", "", "left", "l"}
    words = [word for word in re.split(r"[_\s]+", name.lower()) if word not in dropped]
    return " ".join(words) or name


def direction(forward: float, left: float) -> str:
    """Return "forwards", "to the left", "backwards and to the right" and so on."""
    parts = (
        (forward, "forwards" if forward > 0 else "backwards"),
        (left, "to the left" if left > 0 else "to the right"),
    )
    largest = max(abs(forward), abs(left))
    return " and ".join(words for size, words in parts if abs(size) > largest / 2)


def sentence(text: str) -> str:
    """Return a text with a capital and a full stop."""
    return f"{text[:1].upper()}{text[1:].rstrip('.')}."
