"""Allows for how a steady gait wanders between sessions, which one recording cannot show."""

from dataclasses import replace

import numpy as np

from halo_rom.model.bundle import Bundle
from halo_train.rom.returns import Returns
from halo_train.rom.thresholds import alarm_levels
from halo_train.rom.view import View

_DRIFT = {"m": 0.015, "rad": 0.02, "m/s": 0.07, "rad/s": 0.16, "1": 0.005}
"""By unit: about what a degree or two of IMU tilt bias does to the simulated G1's gait."""
_DRAWS, _COVERED = 64, 0.97


def allow_for_drift(bundle: Bundle, held_out: Returns, seed: int) -> Bundle:
    """Widen an envelope and its warnings until they hold the held-out steps with drift added."""
    rng, usable = np.random.default_rng(seed), held_out.age >= 0
    spread = np.array([_DRIFT.get(unit, 0.0) for unit in bundle.info.state_units])
    views = [
        View(bundle, replace(held_out, state=held_out.state + drift))
        for drift in spread * rng.standard_normal((_DRAWS, len(spread)))
    ]
    latent = np.concatenate([view.latent[usable] for view in views])
    errors = np.concatenate([view.gap(view.rows - view.rebuilt)[usable] for view in views])
    error, level = (float(np.quantile(v, _COVERED)) for v in (errors, bundle.region.value(latent)))
    alarms = {
        name: alarm_levels(max(error, bundle.info.alarms.levels[name].raise_above))
        for name in ("reconstruction", "surprise")
    }
    return bundle.updated(
        {"alarms": alarms, "region": {"c_star": max(level, bundle.region.c_star)}}
    )
