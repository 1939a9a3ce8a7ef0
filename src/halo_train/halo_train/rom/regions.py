"""Chooses what the data can support: a region of attraction, or an envelope of the steady gait."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_rom.model.normalisation import Normalisation
from halo_rom.model.region import Region
from halo_train.analysis.latent_map import LatentMap
from halo_train.analysis.roa import find_region
from halo_train.intervals import upper_bound
from halo_train.rom.region_losses import RADIUS, REACH
from halo_train.rom.repair import repair
from halo_train.rom.returns import Returns
from halo_train.rom.thresholds import usual_limit
from halo_train.rom.view import rms

LEAST_RECOVERIES = 30
_FAR = 2.5
"""A transient lies this many times as far from the gait as a typical step."""
_RETURN_STEPS = 8
_HEADROOM = 1.1
"""The level stays this far within the part of the latent space that training made contract."""
_GAIT_SHARE = 0.99
"""Of the undisturbed held-out steps, the least that a region holds."""
_RECOVERY_SHARE, _STRETCH = 0.7, 1.4
"""To hold this share of the held-out recoveries, the bound on falls may grow by this factor."""


class Encoded(NamedTuple):
    """N touchdowns, the first of them in the usual gait."""

    latent: Array
    """(N, nz)"""
    context: Array
    """(N, even) the part of each one's context that the map is given."""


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


def envelope(train: Array, held_out: Array, recoveries: int) -> Region:
    """Return an ellipsoid shaped by the training latent states and sized by the held-out ones."""
    covariance = np.atleast_2d(np.cov(train.T))
    floor = 0.02 * np.trace(covariance) / len(covariance) + 1e-12
    shape = np.linalg.inv(covariance + floor * np.eye(len(covariance)))
    note = (
        "This is an envelope of the steady gait, not a region of attraction: the data has "
        f"{recoveries} recoveries from a disturbance, and a region takes {LEAST_RECOVERIES}. "
        "Record pushes of all strengths from all sides, a few seconds apart."
    )
    region = Region(train.mean(axis=0), (shape + shape.T) / 2, 1.0, "envelope", note)
    level = usual_limit(np.sqrt(region.value(held_out))) ** 2
    return replace(region, c_star=max(level, 1e-9), details={"calibration_size": len(held_out)})


def attraction_region(
    latent_map: LatentMap, train: Encoded, level: float | None, seed: int
) -> Region:
    """Return the map's region: the paper's, or with a `level` the ball that training shaped."""
    if level is None:
        return find_region(latent_map, train.latent, contexts=train.context, seed=seed)
    size = latent_map.size
    ball = Region(np.zeros(size), np.eye(size) / RADIUS**2, level, "searched")
    repair(latent_map, ball, *train, seed)
    return find_region(
        latent_map, train.latent, contexts=train.context, shape=ball.P, limit=level, seed=seed
    )


def level_from_pushes(latent: Array, returns: Returns, missed: float) -> dict[str, float]:
    """Return the highest level that lets at most a share `missed` of held-out pushes fall.

    Of the pushes that first land inside, that is, and with 95% confidence. Where they are too few
    to vouch for that share, it is the level with the best bound. A handful of falls decides that
    level, so it may rise a little to hold most recoveries. It always holds the gait itself: a
    policy that also falls unpushed meets the bound at no level, and its `bound` shows that.
    """
    values, highest = np.square(latent).sum(axis=1) / RADIUS**2, REACH**2 / _HEADROOM
    first = np.flatnonzero(returns.pushed & (returns.order == 0) & (values <= highest))
    if not len(first):
        return {"level": 1.0, "inside": 0, "falls": 0, "bound": 1.0}
    first = first[np.argsort(values[first])]
    falls = np.cumsum(returns.doomed[first])
    bounds = upper_bound(falls, np.arange(1, len(first) + 1))
    safe, stretched = (
        values[first[np.flatnonzero(bounds <= max(share, bounds.min()))[-1]]]
        for share in (missed, _STRETCH * missed)
    )
    useful = min(_holding_recoveries(values, returns), stretched)
    level = max(safe, useful, min(np.quantile(values[returns.ordinary], _GAIT_SHARE), highest))
    last = int(np.searchsorted(values[first], level, "right")) - 1
    return {
        "level": float(level),
        "inside": last + 1,
        "falls": int(falls[last]),
        "bound": bounds[last],
    }


def _holding_recoveries(values: Array, returns: Returns) -> float:
    """Return the level within which `_RECOVERY_SHARE` of the recoveries stay throughout."""
    peaks = np.zeros(returns.episode.max() + 1)
    np.maximum.at(peaks, returns.episode, values)
    recoveries = np.unique(returns.episode[returns.pushed & ~returns.doomed])
    return float(np.quantile(peaks[recoveries], _RECOVERY_SHARE)) if len(recoveries) else 0.0
