"""Chooses what the data can support: a region of attraction, or an envelope of the steady gait."""

from dataclasses import replace

import numpy as np
import torch

from halo_impact_detector.common.arrays import Array
from halo_rom.model.normalisation import Normalisation
from halo_rom.model.region import Region
from halo_train.analysis.roa import find_region
from halo_train.rom.networks import ReducedModel
from halo_train.rom.repair import repair
from halo_train.rom.returns import Returns
from halo_train.rom.scores import rms
from halo_train.rom.thresholds import usual_limit
from halo_train.rom.training import Trainer

LEAST_RECOVERIES = 30
_FAR = 2.5
"""A transient lies this many times as far from the gait as a typical step."""
_RETURN_STEPS = 8
_LEAST_FALLS = 20
_LONGEST_AXIS = 1.95
"""In multiples of the data's extent. `find_region` allows 2."""


def count_recoveries(returns: Returns, normalisation: Normalisation) -> int:
    """Return how often the data comes back to its usual gait from far away."""
    states = normalisation.apply(returns.state, returns.foot)
    usable = returns.age >= 0
    usual = returns.steady if returns.steady.any() else usable
    distance = rms(states - np.median(states[usual], axis=0))
    far = usable & (distance > _FAR * np.median(distance[usual]))
    begins = far & ~(np.roll(far, returns.stride) & (returns.age > 0))
    rows, _ = returns.windows(np.flatnonzero(begins), _RETURN_STEPS)
    return int((distance[rows].min(axis=1) < distance[rows[:, 0]] / 2).sum())


def encode(model: ReducedModel, returns: Returns, normalisation: Normalisation) -> Array:
    """Return the (N, nz) latent states of all the touchdowns."""
    states = torch.tensor(normalisation.apply(returns.state, returns.foot), dtype=torch.float32)
    with torch.no_grad():
        return np.asarray(model.encoder(states).double().numpy())


def envelope(train: Array, held_out: Array, recoveries: int) -> Region:
    """Return an ellipsoid shaped by the training latent states and sized by the held-out ones."""
    covariance = np.atleast_2d(np.cov(train.T))
    floor = 0.02 * np.trace(covariance) / len(covariance) + 1e-12
    shape = np.linalg.inv(covariance + floor * np.eye(len(covariance)))
    note = (
        "This is an envelope of the steady gait, not a region of attraction: the data has "
        f"{recoveries} recoveries from a disturbance, and a region takes {LEAST_RECOVERIES}. "
        "Record pushes of all strengths from all sides, a few seconds apart, at a constant command."
    )
    region = Region(train.mean(axis=0), (shape + shape.T) / 2, 1.0, "envelope", note)
    level = usual_limit(np.sqrt(region.value(held_out))) ** 2
    return replace(region, c_star=max(level, 1e-9), details={"calibration_size": len(held_out)})


def attraction_region(
    trainer: Trainer, train: Array, held_out: Array, returns: Returns, missed: float, seed: int
) -> Region:
    """Return the latent map's region, lowered until few held-out falls begin inside it.

    `train` are latent states of trajectories, and `held_out` those of all of `returns`.
    """
    if not trainer.shapes_region:
        return find_region(trainer.model.latent_map, train, seed=seed)
    factor = trainer.region.factor().detach().double().numpy()
    learned = Region(trainer.region.centre.double().numpy(), factor @ factor.T, 1.0, "searched")
    after_push = np.flatnonzero(returns.pushed & ~returns.in_push)
    first = after_push[np.unique(returns.episode[after_push], return_index=True)[1]]
    limit = level_without_falls(learned.value(held_out[first]), returns.doomed[first], missed)
    learned = _within_data(replace(learned, c_star=limit), train)
    repair(trainer.model.latent_map, learned, train, seed)
    return find_region(trainer.model.latent_map, train, shape=learned.P, limit=limit, seed=seed)


def _within_data(region: Region, latents: Array) -> Region:
    """Shorten the axes that reach far past the data, so that they do not cap the whole region."""
    reach = _LONGEST_AXIS * np.quantile(np.linalg.norm(latents - region.z_star, axis=1), 0.999)
    values, axes = np.linalg.eigh(region.P)
    return replace(region, P=axes * values.clip(region.c_star / reach**2) @ axes.T)


def level_without_falls(values: Array, fell: Array, missed: float) -> float:
    """Return the highest level, up to 1, under which at most a share `missed` of trials fell."""
    if fell.sum() < _LEAST_FALLS:
        return 1.0
    order = np.argsort(values)
    fine = np.cumsum(fell[order]) <= missed * np.arange(1, len(order) + 1)
    fine &= ~fell[order]
    return min(1.0, float(values[order][fine].max(initial=values.min() / 2)))
