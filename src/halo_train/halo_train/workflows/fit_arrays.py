"""Fitting from plain arrays."""

from collections.abc import Iterable, Sequence

import numpy.typing as npt

from halo_impact_detector.common.errors import HaloError
from halo_rom.model.bundle import Bundle
from halo_train.data.recorded import array_dataset
from halo_train.recipe import Recipe
from halo_train.rom.fit import fit
from halo_train.rom.training import Session


def fit_returns(
    returns: Iterable[npt.ArrayLike],
    *,
    latent_size: int | None = None,
    steps: int | None = None,
    name: str = "system",
    state_names: Sequence[str] | None = None,
    seed: int = 0,
) -> Bundle:
    """Fit a model and its region to any system's Poincare returns.

    Args:
        returns: a (trajectories, steps, values) array, a list of (steps, values) arrays, or one of
            those. A row with a NaN ends a trajectory.
        latent_size: latent dimensions. None takes them from the data's spectrum.
        steps: training steps. None takes them from the amount of data.
        name: what the bundle calls the system.
        state_names: one name a value.
        seed: seeds the split and the training.
    """
    if min(1 if value is None else value for value in (latent_size, steps)) < 1:
        raise HaloError("latent_size and steps must be at least 1.")
    recipe = Recipe().overridden(steps=steps, latent_size=latent_size)
    return fit([array_dataset(returns, name, state_names)], recipe, Session(seed))
