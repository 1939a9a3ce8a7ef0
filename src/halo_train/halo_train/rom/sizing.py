"""Fits the recipe to the data at hand, so that a short recording gets a small model."""

from dataclasses import replace

import numpy as np
import torch

from halo_impact_detector.common.arrays import Array
from halo_train.recipe import Recipe
from halo_train.rom.networks import ReducedModel
from halo_train.rom.returns import Returns

_LINEAR_BELOW, _SMALL_BELOW = 600, 4000
"""Training pairs under which the networks have no hidden layer, and small ones."""
_PAIRS_PER_DIMENSION = 25


def takes_context(recipe: Recipe, pairs: int, *, simulated: bool) -> bool:
    """Return whether about this many training pairs can support a family of gaits."""
    return recipe.history > 0 and pairs >= (_LINEAR_BELOW if simulated else _SMALL_BELOW)


def sized_to_data(
    recipe: Recipe, train: Returns, suggested_size: int, *, transients: bool, simulated: bool
) -> Recipe:
    """Return the recipe with networks and a budget that the training pairs can support."""
    pairs, state_size = int((train.following > 0).sum()), train.state.shape[1]
    size = min(recipe.latent_size, state_size)
    if not simulated:
        recipe = replace(recipe, later_windows=0.5)
    if not simulated and "latent_size" not in recipe.chosen:
        size = max(
            1,
            min(size, pairs // _PAIRS_PER_DIMENSION, max(suggested_size, min(4, state_size // 2))),
        )
    if not (transients and train.doomed.any()):
        recipe = replace(recipe, margin_weight=0.0, decrease_weight=0.0)
    if not train.step.size:
        recipe = replace(recipe, history=0, train_window=min(recipe.train_window, recipe.window))
    if pairs < _LINEAR_BELOW and not recipe.history:
        recipe = replace(recipe, hidden=(), map_hidden=())
    elif pairs < _SMALL_BELOW and not (simulated or recipe.history):
        recipe = replace(recipe, hidden=(64, 32), map_hidden=(32, 32))
    kept = simulated or "steps" in recipe.chosen
    steps = recipe.steps if kept else min(recipe.steps, 600 + pairs // 2)
    return replace(recipe, latent_size=size, steps=steps)


def start_from_least_squares(model: ReducedModel, windows: Array) -> None:
    """Set linear networks to the principal axes of (W, K, nx) windows, and their best step."""
    states, size = windows.reshape(-1, windows.shape[2]), model.latent_size
    variances, axes = np.linalg.eigh(states.T @ states / len(states))
    spread, axes = np.sqrt(variances[-size:].clip(1e-6)), axes[:, -size:]
    latent = windows @ axes / spread
    before, change = (v.reshape(-1, size) for v in (latent[:, :-1], np.diff(latent, axis=1)))
    step = np.linalg.lstsq(np.column_stack([before, np.ones(len(before))]), change, rcond=None)[0]
    for layers, weight, bias in (
        (model.encoder, (axes / spread).T, np.zeros(size)),
        (model.decoder, axes * spread, np.zeros(len(axes))),
        (model.latent_map.layers, step[:-1].T, step[-1]),
    ):
        layers[0].load_state_dict({"weight": torch.tensor(weight), "bias": torch.tensor(bias)})
