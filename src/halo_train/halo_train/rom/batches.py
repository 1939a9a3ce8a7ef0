"""Draws training batches from a split's returns."""

import numpy as np
import torch

from halo_impact_detector.common.arrays import Array
from halo_rom.model.normalisation import Normalisation
from halo_train.recipe import Recipe
from halo_train.rom.returns import Returns

_VALIDATION_WINDOWS = 1024
_LABELLED = 192
_SETTLED_WEIGHT = 0.05


class Batches:
    """Windows of normalised returns, and single states labelled by whether a fall followed."""

    def __init__(
        self, returns: Returns, normalisation: Normalisation, recipe: Recipe, device: str
    ) -> None:
        self._returns, self._recipe = returns, recipe
        states = normalisation.apply(returns.state, returns.foot)
        self.states = torch.tensor(states, dtype=torch.float32, device=device)
        weight = np.where(returns.age == 0, 1.0, recipe.later_windows) * (returns.following > 0)
        self._window_weight = weight * np.where(returns.calm, recipe.clean_weight, 1.0)
        # Settled steps are far inside anyway, and would crowd out those near the boundary.
        _, first, episode = np.unique(returns.episode, return_index=True, return_inverse=True)
        early = np.arange(len(episode)) - first[episode] < 3
        self._label_weight = np.where(early & ~returns.calm, 1.0, _SETTLED_WEIGHT)
        self._label_weight[returns.doomed & returns.in_push] = 0  # Their fate is not sealed yet.
        self._tables = [np.cumsum(w) / w.sum() for w in (self._window_weight, self._label_weight)]

    def windows(
        self, rng: np.random.Generator, count: int | None = None
    ) -> tuple[torch.Tensor, torch.Tensor]:
        """Return (B, K, nx) windows and the (B, K) mask of the returns that exist."""
        starts = _draw(self._tables[0], count or self._recipe.batch, rng)
        rows, present = self._returns.windows(starts, self._recipe.train_window)
        return self.states[torch.from_numpy(rows)], self.states.new_tensor(present)

    def fixed_windows(self) -> tuple[torch.Tensor, torch.Tensor]:
        """Return the same large batch at every call, to validate on."""
        return self.windows(np.random.default_rng(0), _VALIDATION_WINDOWS)

    def labelled(self, rng: np.random.Generator) -> tuple[torch.Tensor, torch.Tensor]:
        """Return (N, nx) states and whether each is doomed."""
        rows = _draw(self._tables[1], _LABELLED, rng)
        doomed = torch.tensor(self._returns.doomed[rows], device=self.states.device)
        return self.states[torch.from_numpy(rows)], doomed


def _draw(cumulative: Array, count: int, rng: np.random.Generator) -> Array:
    return np.searchsorted(cumulative, rng.random(count) * cumulative[-1], side="right")
