"""The commands that a policy is tried at, within its system's range."""

from collections.abc import Iterable, Sequence

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_sim.systems.system import System

_SHARES = (0.25, 0.5, 1.0)
"""Of the way from standing to each end of the range. Gaits break down at small commands too."""
_WAYS = (("forward", "backward"), ("left", "right"), ("turning left", "turning right"))
_UNITS = ("m/s", "m/s", "rad/s")


def push_commands(system: System) -> Array:
    """Return the (C, 3) usual command, then standing, the fastest, and backing up."""
    if system.commands is None:
        return np.array([system.command], float)
    low, high = system.commands
    return _distinct(system, [system.command, (0, 0, 0), (high[0], 0, 0), (low[0], 0, 0)])


def tracking_commands(system: System) -> Array:
    """Return (C, 3) commands: the usual, standing, along each axis, and two of all axes at once."""
    if system.commands is None:
        return np.array([system.command], float)
    low, high = np.array(system.commands, float)
    alone = [share * end * axis for axis in np.eye(3) for end in (high, low) for share in _SHARES]
    return _distinct(system, [system.command, (0, 0, 0), *alone, high, [high[0], *low[1:]]])


def describe(command: Sequence[float]) -> str:
    """Return a command in words, such as "0.5 m/s forward, 0.8 rad/s turning left"."""
    parts = zip(command, _UNITS, _WAYS, strict=True)
    words = [
        f"{abs(speed):g} {unit} {ways[int(speed < 0)]}" for speed, unit, ways in parts if speed
    ]
    return ", ".join(words) or "standing"


def _distinct(system: System, commands: Iterable[Sequence[float] | Array]) -> Array:
    assert system.commands is not None
    within = np.clip(np.array(list(commands), float), *system.commands).round(3) + 0.0
    return np.array(list(dict.fromkeys(map(tuple, within.tolist()))))
