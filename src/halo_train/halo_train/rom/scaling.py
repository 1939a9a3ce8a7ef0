"""Per-feature normalisation, from the training split."""

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_rom.model.gait_model import tamed
from halo_rom.model.legs import STEP_SIGNS
from halo_rom.model.normalisation import Normalisation
from halo_train.rom.returns import Returns

_LEAST_SCALE = 1e-4
"""Keeps a constant feature, such as a locked joint, from being blown up into a signal."""


def fit_normalisation(
    states: Array, feet: Array, mirror: tuple[Array, Array] | None
) -> Normalisation:
    """Centre and scale (N, nx) states. `mirror` is the robot's, or None if it has one foot."""
    size = states.shape[1]
    sides = [(np.arange(size), np.ones(size))] + ([] if mirror is None else [mirror])
    index, sign = (np.array(part) for part in zip(*sides, strict=True))
    mirrored = Normalisation(index, sign, np.zeros(sign.shape), np.ones(size)).apply(states, feet)
    # The medians follow the steady gait, so a limp cancels there whatever the transients do.
    usual = np.array(
        [np.median(mirrored[(feet == foot) | (foot not in feet)], 0) for foot in range(len(sides))]
    )
    offset = mirrored - usual[feet]
    return Normalisation(index, sign, usual + offset.mean(0), offset.std(0).clip(_LEAST_SCALE))


def with_steps_fitted(state: Normalisation, returns: Returns, rows: Array) -> Normalisation:
    """Return the normalisation of whole rows, with the steps' part from these rows of `returns`."""
    if not returns.step.size:
        return state
    rows = rows & np.isfinite(returns.step_time)
    mirror = (np.arange(len(STEP_SIGNS)), np.array(STEP_SIGNS))
    step = fit_normalisation(returns.step[rows], returns.foot[rows], mirror)
    return state.with_step(step.mean, step.scale)


def normalised_rows(returns: Returns, scaling: Normalisation) -> Array:
    """Return the (N, n) rows that `GaitModel.rows` would make."""
    rows = scaling.apply(np.hstack([returns.state, returns.step]), returns.foot)
    if returns.step.size:
        rows[:, -1] = tamed(rows[:, -1])
    return rows
