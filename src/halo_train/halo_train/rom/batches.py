"""Draws training batches from a split's returns."""

from typing import NamedTuple

import numpy as np
import torch

from halo_impact_detector.common.arrays import Array
from halo_rom.model.context import ContextShape
from halo_rom.model.normalisation import Normalisation
from halo_train.recipe import Recipe
from halo_train.rom.networks import History
from halo_train.rom.returns import Returns
from halo_train.rom.scaling import normalised_rows

_VALIDATION_WINDOWS = 2048
_LABELLED = 256
_SETTLED_WEIGHT, _LATER_DOOMED_WEIGHT = 0.12, 0.4
_EARLY_STEPS = 4
_SHORTENED = 0.06
"""The share of histories that are cut short, as a gap would."""


class Windows(NamedTuple):
    """B windows of K returns."""

    rows: torch.Tensor
    """(B, K, n)"""
    present: torch.Tensor
    """(B, K) 1 for a return that exists, and 0 past the end of a short trajectory."""
    history: History
    landings: torch.Tensor
    """(B, K - 1, 2) true places, mirrored where a right foot lands first."""
    step_mean: torch.Tensor
    """(B, K, 3) and (3,) undo the normalisation of a step's pose."""
    step_scale: torch.Tensor


class Batches:
    """Windows of normalised returns, and single ones labelled by whether a fall followed."""

    def __init__(
        self,
        returns: Returns,
        scaling: Normalisation,
        shape: ContextShape,
        recipe: Recipe,
        device: str = "cpu",
    ) -> None:
        self.returns, self._scaling, self._shape, self._recipe = returns, scaling, shape, recipe
        self.rows, self.device = normalised_rows(returns, scaling).astype(np.float32), device
        weight = np.where(returns.order < recipe.early_returns, 1.0, recipe.later_windows)
        first = (returns.age == 0) & (returns.order < (recipe.skip + 1) * returns.stride)
        weight[first & ~returns.pushed] = 1
        weight *= np.where(returns.calm, recipe.clean_weight, 1.0) * (returns.following > 0)
        # Settled steps are far inside anyway, and would crowd out those near the boundary.
        label = np.where((returns.order < _EARLY_STEPS) & returns.pushed, 1.0, _SETTLED_WEIGHT)
        label[returns.doomed & (returns.order > 0)] *= _LATER_DOOMED_WEIGHT
        label[returns.doomed & (returns.order < 0)] = 0  # Their fate is not sealed yet.
        self._tables = [np.cumsum(w) for w in (weight, label * returns.sound)]

    def starts(self, rng: np.random.Generator, count: int) -> Array:
        """Return the first rows of random windows."""
        return _draw(self._tables[0], count, rng)

    def windows(self, rng: np.random.Generator, count: int | None = None) -> Windows:
        """Return random windows."""
        returns, starts = self.returns, self.starts(rng, count or self._recipe.batch)
        rows, present = returns.windows(starts, self._recipe.train_window)
        feet = (returns.foot[starts, None] + np.arange(rows.shape[1])) % len(self._scaling.mean)
        mirror = np.power([1, -1], feet[:, :1, None])
        steps = (self._scaling.mean[feet, -4:-1], self._scaling.scale[-4:-1])
        tensors = map(self._tensor, (mirror * returns.landings(rows)[..., :2], *steps))
        history = self.history(starts, rng)
        return Windows(self._tensor(self.rows[rows]), self._tensor(present), history, *tensors)

    def fixed_windows(self) -> Windows:
        """Return the same large batch at every call, to validate on."""
        return self.windows(np.random.default_rng(0), _VALIDATION_WINDOWS)

    def labelled(self, rng: np.random.Generator) -> tuple[torch.Tensor, History, torch.Tensor]:
        """Return (N, n) rows, their histories, and whether each is doomed."""
        rows = _draw(self._tables[1], _LABELLED, rng)
        doomed = torch.tensor(self.returns.doomed[rows], device=self.device)
        return self._tensor(self.rows[rows]), self.history(rows, rng), doomed

    def history(self, starts: Array, rng: np.random.Generator | None = None) -> History:
        """Return what these touchdowns' contexts are inferred from."""
        shape = self._shape
        if not shape.history:
            return History(*[self._tensor(np.zeros((len(starts), 0)))] * 3)
        index, sides = self.returns.history(starts, shape.history)
        if rng is not None:
            kept = 1 + rng.random((len(starts), 1)) * (shape.history - 1) / _SHORTENED
            sides = sides * (np.arange(shape.history) + 1 <= kept)
        rows, sides = self.rows[index], sides.astype(np.float32)
        inputs = shape.inputs(rows, sides, self.returns.foot[starts])
        return History(*map(self._tensor, (inputs, rows[..., -shape.followed :], sides)))

    def _tensor(self, values: Array) -> torch.Tensor:
        return torch.as_tensor(values, dtype=torch.float32, device=self.device)


def _draw(cumulative: Array, count: int, rng: np.random.Generator) -> Array:
    return np.searchsorted(cumulative, rng.random(count) * cumulative[-1], side="right")
