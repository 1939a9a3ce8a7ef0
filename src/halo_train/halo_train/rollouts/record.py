"""The record of one episode, and its form as arrays."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.events import Frame, Touchdown
from halo_train.rollouts.shards import Shard

_TABLES = ("touchdowns", "frames", "pushes", "truth", "faults")
_TIMES = ("onset", "fall_time", "end")


@dataclass(frozen=True)
class Trial:
    """What the detector reported over one episode or recording, and what befell the robot."""

    touchdowns: Array
    """A structured array with the fields of `Touchdown`: `touchdowns["state"]` is (N, nx)."""
    frames: Array = field(default_factory=lambda: np.zeros(0))
    """A structured array with the fields of `Frame`, where the plan asked for them."""
    pushes: Array = field(default_factory=lambda: np.zeros((0, 4)))
    """(P, 4) start time and world force of the pushes that took place."""
    onset: float = np.nan
    """The time of the first disturbance."""
    fall_time: float = np.nan
    end: float = np.nan
    truth: Array = field(default_factory=lambda: np.zeros(0))
    """In simulation, for each touchdown: the (F, 3) x, y and yaw of the `soles` in the world, the
    `command`, and the time of its last change, `steered_at`."""
    faults: Array = field(default_factory=lambda: np.zeros((0, 4)))
    """(N, 4) start time, joint, kind and size of the faults that set in."""

    @property
    def fell(self) -> bool:
        """Whether the base went below the system's fall height."""
        return not np.isnan(self.fall_time)

    def with_states(self, states: Array) -> "Trial":
        """Return the trial with these (N, n) states, a part of its own, and without frames."""
        table = self.touchdowns
        if states.shape == table["state"].shape:
            return self
        columns = {name: table[name] for name in table.dtype.names or ()} | {"state": states}
        narrow = np.zeros(len(table), [(n, c.dtype, c.shape[1:]) for n, c in columns.items()])
        for name, column in columns.items():
            narrow[name] = column
        return replace(self, touchdowns=narrow, frames=np.zeros(0))

    def events(self) -> Iterator[Touchdown | Frame]:
        """Yield the touchdowns and frames in the detector's order."""
        touchdowns, given = list(_rows(Touchdown, self.touchdowns)), 0
        for frame in _rows(Frame, self.frames):
            yield from touchdowns[given : frame.touchdowns]
            given = frame.touchdowns
            yield frame
        yield from touchdowns[given:]


def tabulate(events: Sequence[Touchdown] | Sequence[Frame], like: Touchdown | Frame) -> Array:
    """Return events as a structured array, with the field shapes of `like`."""
    first = {entry.name: np.asarray(getattr(like, entry.name)) for entry in fields(like)}
    table = np.zeros(len(events), [(name, v.dtype, v.shape) for name, v in first.items()])
    for name in first if events else ():
        table[name] = [getattr(event, name) for event in events]
    return table


def touchdown_table(touchdowns: Sequence[Touchdown], state_size: int) -> Array:
    """Return touchdowns as a structured array."""
    return tabulate(touchdowns, Touchdown(0.0, 0, np.zeros(state_size)))


def pack(trials: Sequence[Trial]) -> Shard:
    """Join trials into a few arrays."""
    shard = {name: np.array([getattr(trial, name) for trial in trials]) for name in _TIMES}
    for name in _TABLES:
        parts = [getattr(trial, name) for trial in trials]
        shard[name] = np.concatenate([part for part in parts if len(part)] or parts)
        shard[f"{name}_counts"] = np.array([len(part) for part in parts])
    return shard


def unpack(shard: Shard) -> list[Trial]:
    """Return the trials that `pack` joined. A table that the shard lacks is empty."""
    columns = {name: shard[name].tolist() for name in _TIMES}
    for name in _TABLES:
        if name in shard:
            columns[name] = np.split(shard[name], shard[f"{name}_counts"].cumsum()[:-1])
    rows = zip(*columns.values(), strict=True)
    return [Trial(**dict(zip(columns, row, strict=True))) for row in rows]


def _rows(kind: type, table: Array) -> Iterator[Any]:
    if len(table):
        names = table.dtype.names or ()
        columns = [table[n].tolist() if table[n].ndim == 1 else table[n] for n in names]
        for values in zip(*columns, strict=True):
            yield kind(**dict(zip(names, values, strict=True)))
