"""Thresholds of the warnings at a touchdown, from held-out data."""

from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_train.intervals import upper_quantile
from halo_train.rom.view import View

GOOD_STEPS = 3
"""Steps in a row that earn an OK after a warning."""
_HEADROOM = 1.3
_CLEAR = 0.85
_QUIET = {"reconstruction": 0.945, "surprise": 0.98, "step_time": 0.98}
"""The share of all steps, recoveries included, that stays under each threshold. A higher one for
reconstruction would let another policy's gait pass for a recovery."""


def alarm_levels(level: float) -> dict[str, float]:
    """Return a manifest's entry for an alarm that is raised at `level`."""
    return {"raise": float(level), "clear": _CLEAR * float(level)}


def usual_limit(values: Array) -> float:
    """Return a level that ordinary values stay under.

    The conformal 99.5% quantile of a few dozen values is just their maximum, which a fresh value
    passes a few times in a hundred. Hence the headroom.
    """
    return _HEADROOM * upper_quantile(values, 0.995)


def sign_thresholds(held_out: View) -> dict[str, Any]:
    """Return each sign's levels to raise and clear: above ordinary steps and most recoveries."""
    returns, thresholds = held_out.returns, {}
    for name, values in held_out.signs().items():
        known = np.isfinite(values)
        level = usual_limit(values[known & returns.ordinary])
        recoveries = np.quantile(values[known & (returns.age >= 0)], _QUIET[name])
        thresholds[name] = alarm_levels(max(level, recoveries))
    return thresholds | {"good_steps": GOOD_STEPS}
