"""Allows for how a steady gait wanders between sessions, which one recording cannot show."""

import numpy as np

from halo_rom.model.bundle import Bundle
from halo_train.rom.returns import Returns
from halo_train.rom.scores import rms
from halo_train.rom.thresholds import alarm_levels

_DRIFT = {"m": 0.015, "rad": 0.02, "m/s": 0.07, "rad/s": 0.16, "1": 0.005}
"""By unit: about what a degree or two of IMU tilt bias does to the simulated G1's gait."""
_DRAWS, _COVERED = 512, 0.97


def allow_for_drift(bundle: Bundle, held_out: Returns, seed: int) -> Bundle:
    """Widen an envelope and its warnings until they hold the held-out steps with drift added."""
    rng, normalise = np.random.default_rng(seed), bundle.normalisation.apply
    rows = rng.choice(np.flatnonzero(held_out.age >= 0), _DRAWS)
    spread = np.array([_DRIFT.get(unit, 0.0) for unit in bundle.manifest["state_units"]])
    states = held_out.state[rows] + spread * rng.standard_normal((_DRAWS, len(spread)))
    feet = held_out.foot[rows]
    latent = bundle.encode(states, feet)
    errors = rms(normalise(states, feet) - normalise(bundle.decode(latent, feet), feet))
    error, level = (float(np.quantile(v, _COVERED)) for v in (errors, bundle.region.value(latent)))
    alarms = {
        name: alarm_levels(max(error, bundle.manifest["alarms"][name]["raise"]))
        for name in ("reconstruction", "surprise")
    }
    return bundle.updated(
        {"alarms": alarms, "region": {"c_star": max(level, bundle.region.c_star)}}
    )
