"""Thresholds of the warnings at a touchdown, from held-out data."""

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_rom.model.bundle import Bundle
from halo_train.rom.returns import Returns
from halo_train.rom.scores import rms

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
    return _HEADROOM * float(np.quantile(values, 0.995, method="higher"))


def sign_thresholds(bundle: Bundle, held_out: Returns) -> dict[str, dict[str, float]]:
    """Return each sign's levels to raise and clear: above the steady gait and most recoveries."""
    states, feet, normalise = held_out.state, held_out.foot, bundle.normalisation.apply
    latent, true = bundle.encode(states, feet), normalise(states, feet)
    rebuilt = normalise(bundle.decode(latent, feet), feet)
    earlier = np.roll(latent, bundle.steps_per_return, axis=0)
    predicted = normalise(bundle.decode(bundle.advance(earlier), feet), feet)
    signs = {
        "reconstruction": (rms(true - rebuilt), held_out.age >= 0),
        "surprise": (rms(true - predicted), held_out.age > 0),
        "step_time": (held_out.step_time, np.isfinite(held_out.step_time)),
    }
    thresholds = {}
    for name, (values, known) in signs.items():
        steady = held_out.steady & (known | (held_out.foot % held_out.stride > 0))
        level = usual_limit(values[steady if steady.any() else known])
        thresholds[name] = alarm_levels(max(level, np.quantile(values[known], _QUIET[name])))
    return thresholds
