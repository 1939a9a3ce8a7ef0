"""The slow context: which gait of the family this is, on which robot.

A context is always seen from one foot, as that foot's normalised states are. It holds

    learned values that a mirror keeps | those that it negates | the foot's sign | two references

where the references are weighted means of the recent rows of this foot and of the other.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from halo_impact_detector.common.arrays import Array

STEP_SIZE = 4
"""A row ends in the step that led to it: the landing sole's x, y and yaw, and the seconds."""


class History(NamedTuple):
    """The last H touchdowns up to each of N, the newest first."""

    rows: Array
    """(N, H, n) normalised."""
    sides: Array
    """(N, H) 1 for the newest one's foot, -1 for the other, 0 for no touchdown."""
    feet: Array
    """(N,) the newest one's foot."""


@dataclass(frozen=True)
class ContextShape:
    """The default is no context: a model of one gait."""

    history: int = 0
    """Touchdowns that it is inferred from, the present one included."""
    even: int = 0
    odd: int = 0
    followed: int = 0
    """The references cover this many values at the end of a row. The networks see and predict
    only the departure from them."""

    @property
    def learned(self) -> int:
        """How many values the encoder and the decoder are given. The map gets the even ones."""
        return self.even + self.odd + 1 if self.history else 0

    @property
    def size(self) -> int:
        """The length of a context, nc."""
        return self.learned + 2 * self.followed

    @cached_property
    def mirror(self) -> tuple[Array, Array]:
        """(index, sign): `sign * context[..., index]` is the other foot's view."""
        references = self.learned + np.roll(np.arange(2 * self.followed), self.followed)
        sign = np.ones(self.size)
        sign[self.even : self.learned] = -1
        return np.concatenate([np.arange(self.learned), references]), sign

    def mirrored(self, context: Array) -> Array:
        """Return (..., nc) contexts as the other foot sees them."""
        index, sign = self.mirror
        return np.asarray(sign * context[..., index])

    def input_size(self, width: int) -> int:
        """Return the length of `inputs` for rows of this width."""
        return self.history * (width + 1) + 2 * STEP_SIZE + 1

    def inputs(self, rows: Array, sides: Array, feet: Array) -> Array:
        """Return what the networks see of a `History`, in training and in the monitor alike."""
        member = (sides[:, None] == np.array([[1], [-1]])).astype(np.float32)
        first = rows.shape[2] - self.followed
        means = member @ rows[..., first:] / member.sum(axis=2, keepdims=True).clip(1)
        centred = rows * np.abs(sides)[..., None]
        centred[..., first:] -= member.transpose(0, 2, 1) @ means
        parts = [centred, sides, means[..., -STEP_SIZE:], 1 - 2 * feet]
        flat = [part.reshape(len(rows), -1) for part in parts]
        return np.concatenate(flat, axis=1, dtype=np.float32)
