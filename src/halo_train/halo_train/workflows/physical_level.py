"""Lowers c* until the simulator agrees with it."""

from dataclasses import replace

import numpy as np

from halo_impact_detector.common.progress import silent
from halo_rom.model.bundle import Bundle
from halo_train.evaluation.stay_up import Rollouts
from halo_train.recipe import Recipe
from halo_train.rollouts.shards import Runner

_SHRINK = 0.85
_ROUNDS = 12
_BLOCK = 256


def check_region(
    bundle: Bundle, rollouts: Rollouts, recipe: Recipe, seed: int, runner: Runner
) -> Bundle:
    """Shrink the region until `recipe.check_samples` states in a row from its boundary stay up.

    A sublevel set inside a proved or searched one keeps that standing.
    """
    region, rng = bundle.region, np.random.default_rng([seed, 1])
    passed = rounds = 0
    while passed < recipe.check_samples and rounds < _ROUNDS:
        latent = region.sample(min(_BLOCK, recipe.check_samples), rng, boundary=True)
        up, _ = rollouts.run("", latent, recipe.check_seconds, replace(runner, progress=silent))
        passed = passed + len(up) if up.all() else 0
        if not up.all():
            rounds += 1
            steps = 1 if up.mean() > 0.98 else 2
            region = replace(region, c_star=region.c_star * _SHRINK**steps)
        runner.progress(
            "Checking the region", min(passed, recipe.check_samples), recipe.check_samples
        )
    details = region.details | {"before_check": bundle.region.c_star, "checked_samples": passed}
    note = region.note
    if rounds:
        details["bounded_by"] = "simulator"
    if passed < recipe.check_samples:
        note = f"{note} Some states decoded from this region fall in the simulator.".strip()
    return bundle.updated({"region": replace(region, details=details, note=note).to_json()})
