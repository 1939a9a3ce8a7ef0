"""The manifest's record of what a bundle was fitted on, and how."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from halo_impact_detector.common.errors import HaloError
from halo_rom.model.legs import legs_and_base
from halo_train.data.dataset import Dataset, StateSpace
from halo_train.recipe import Recipe
from halo_train.rom.returns import Returns


def common_space(datasets: Sequence[Dataset]) -> StateSpace:
    """Return the datasets' state space. Raises HaloError if they have several."""
    kinds = {(d.space.robot, tuple(d.space.state_names)) for d in datasets}
    if len(kinds) > 1:
        listed = " and ".join(sorted(f"'{name}' ({len(state)} values)" for name, state in kinds))
        raise HaloError(f"The inputs are of different robots: {listed}. Fit one robot at a time.")
    return datasets[0].space


def on_legs_and_base(datasets: Sequence[Dataset]) -> list[Dataset]:
    """Return datasets of several builds of one biped, cut to the values that all builds have."""
    robots = [dataset.robot for dataset in datasets if dataset.robot and dataset.robot.biped]
    if len(robots) < len(datasets) or len({tuple(legs_and_base(r)) for r in robots}) > 1:
        raise HaloError("A bundle for several policies takes bipeds with the same leg joints.")
    cut = [dataset.restricted_to(legs_and_base(robots[0])) for dataset in datasets]
    return [replace(dataset, space=cut[0].space) for dataset in cut]


def provenance(
    datasets: Sequence[Dataset], train: Returns, recipe: Recipe, seed: int, command: str
) -> dict[str, Any]:
    """Return the entries that do not depend on the model."""
    infos = [dataset.info for dataset in datasets]
    limits = [info["push_limit"] for info in infos if "push_limit" in info]
    policies = {info["policy"]["digest"]: info["policy"] for info in infos if "policy" in info}
    entries = {key: value for key, value in asdict(datasets[0].space).items() if key != "mirror"}
    entries |= {
        "gait": {"step_time": float(np.nanmedian(train.step_time))},
        "data": {
            "source": " and ".join(sorted({info.get("source", "recorded") for info in infos})),
            "inputs": infos,
            "controllers": max(len(policies), 1),
            "training_pairs": int((train.following > 0).sum()),
        },
        "recipe": asdict(recipe),
        "seed": seed,
        "command": command,
    }
    simulated = (t for d in datasets if d.info.get("source") == "simulated" for t in d.trials)
    if falls := [trial.fell for trial in simulated if np.isnan(trial.onset)]:
        entries["data"]["undisturbed_fall_rate"] = float(np.mean(falls))
    if recipe.follows_gait:
        entries["builds"] = {d.robot.name: d.robot.state_names for d in datasets if d.robot}
    if policies:
        first = next(iter(policies.values()))
        entries["policy"] = first if len(policies) == 1 else first | {"digest": None}
    if limits and len(policies) < 2:
        entries["gait"]["push_limit"] = limits[0]
    return entries
