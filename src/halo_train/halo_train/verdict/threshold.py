"""The stress at which robots fall, found with few trials.

Stress runs from 0, the mildest that is tried, to 1. The chance of a fall is a logistic curve of
it, and a grid holds the belief about the curve's middle and width. That gives a true interval
even where falls and survivals do not overlap, and however the stresses were chosen.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.special import expit, logit

from halo_impact_detector.common.arrays import Array

ROUNDS = 4
_MIDDLES, _WIDTHS = np.meshgrid(np.linspace(-0.2, 1.2, 561), np.geomspace(0.004, 0.12, 12))
_STRESSES = np.linspace(0, 1, 101)
_CONTRAST = 2.0
"""Trials between two curves that lie wholly apart, for each trial on them."""
_FLUKES = 0.005
"""This share of trials goes the other way at any stress, so that one such does not move the fit."""


@dataclass(frozen=True)
class Scale:
    """From stress to a physical value."""

    mildest: float
    hardest: float
    spacing: str = "linear"
    """"linear", "log", or "square", which is finer near the mildest."""

    def __call__(self, stress: Any) -> Array:
        """Return the values of stresses, which are cut to the range."""
        share = np.clip(stress, 0, 1) ** (2 if self.spacing == "square" else 1)
        if self.spacing == "log":
            return np.asarray(self.mildest * (self.hardest / self.mildest) ** share)
        return np.asarray(self.mildest + (self.hardest - self.mildest) * share)

    def figure(self, low: float, middle: float, high: float) -> dict[str, Any]:
        """Return a stress and its interval in physical units.

        `beyond` is 1 if it lies past the hardest stress that was tried, and -1 if before the
        mildest. An interval's end out there is None.
        """
        ends = [float(self(end)) if end < 1 else None for end in (min(low, 0.999), high)]
        return {
            "value": float(self(middle)),
            "interval": ends if self.hardest > self.mildest else ends[::-1],
            "beyond": int(middle >= 1) - int(middle <= 0),
        }


class Threshold:
    """What the trials so far say of one curve."""

    def __init__(self, guess: float | None = None) -> None:
        """`guess` is a stress near which the middle is likely to be. Trials soon outweigh it."""
        self._score = np.zeros_like(_MIDDLES)
        if guess is not None:
            self._score -= 2 * np.log1p(((_MIDDLES - guess) / 0.2) ** 2)
        self.fell = np.zeros(0, bool)
        """The outcome of each trial, in order."""

    def add(self, stress: Array, fell: Array) -> None:
        """Take in (N,) trials."""
        chance = _FLUKES + (1 - 2 * _FLUKES) * _chances(stress)
        self._score += np.log(np.where(fell, chance, 1 - chance)).sum(axis=-1)
        self.fell = np.concatenate([self.fell, fell])

    def stress(self, share: float = 0.5) -> Array:
        """Return the stress at which this share of robots falls, between its 95% bounds: (3,)."""
        levels = (_MIDDLES + _WIDTHS * logit(share)).ravel()
        order = np.argsort(levels)
        return np.interp([0.025, 0.5, 0.975], self._belief().ravel()[order].cumsum(), levels[order])

    def expected_falls(self) -> Array:
        """Return the chance that the next robot falls, at each of a grid of stresses."""
        return np.tensordot(self._belief(), _grid_chances())

    def _belief(self) -> Array:
        belief = np.exp(self._score - self._score.max())
        return np.asarray(belief / belief.sum())


def search(
    trial: Callable[[str, Array], Sequence[Array]],
    curves: Sequence[Sequence[Threshold]],
    trials: int,
    rng: np.random.Generator,
) -> None:
    """Spend `trials` on each curve, in rounds, at the stresses whose outcome is most in doubt.

    Args:
        trial: from a round's name and (C, n) stresses to each subject's C * n falls.
        curves: C for each subject. All subjects get the same stresses, so their trials pair up.
        trials: for each curve.
        rng: shifts the stresses, which are evenly spread over the chances of a fall.
    """
    for number, part in enumerate(np.array_split(np.arange(trials), ROUNDS), 1):
        stresses = []
        for same in zip(*curves, strict=True):
            chance = _interest(np.array([curve.expected_falls() for curve in same]))
            shares = 0.05 + 0.9 * (np.arange(len(part)) + rng.random(len(part))) / len(part)
            stresses.append(np.interp(shares, chance, _STRESSES))
        outcomes = trial(f"round {number} of {ROUNDS}", np.array(stresses))
        for own, fell in zip(curves, outcomes, strict=True):
            for curve, stress, row in zip(own, stresses, fell.reshape(len(own), -1), strict=True):
                curve.add(stress, row)


def _interest(chances: Array) -> Array:
    """Return the share of trials to spend below each stress, from each subject's chance of a fall.

    Where the subjects seem to differ, trials go between their curves, which tells them apart.
    """
    gap = np.ptp(chances, axis=0)
    weight = _CONTRAST * gap.max() ** 2
    return np.asarray((chances.mean(0) + weight * gap.cumsum() / (gap.sum() or 1)) / (1 + weight))


@cache
def _grid_chances() -> Array:
    return _chances(_STRESSES)


def _chances(stress: Array) -> Array:
    return np.asarray(expit((stress - _MIDDLES[..., None]) / _WIDTHS[..., None]))
