"""From datasets to a bundle."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import torch

from halo_impact_detector.common.errors import HaloError
from halo_rom.model.bundle import HORIZON, Bundle
from halo_rom.model.normalisation import Normalisation
from halo_train.analysis.linear import fit_affine, suggest_size
from halo_train.data.dataset import Dataset, StateSpace
from halo_train.recipe import Recipe
from halo_train.rom import regions
from halo_train.rom.batches import Batches
from halo_train.rom.drift import allow_for_drift
from halo_train.rom.export import export_networks, import_networks
from halo_train.rom.networks import ReducedModel
from halo_train.rom.returns import Returns, find_returns
from halo_train.rom.scaling import fit_normalisation
from halo_train.rom.scores import error_curves, error_scores, predict_windows, rms, window_errors
from halo_train.rom.sizing import LEAST_PAIRS, for_adapting, sized_to_data, start_from_least_squares
from halo_train.rom.split import split_trials
from halo_train.rom.thresholds import sign_thresholds
from halo_train.rom.training import Session, Trainer

_EXAMPLES = 12


def fit(
    datasets: Sequence[Dataset],
    recipe: Recipe,
    session: Session,
    *,
    base: Bundle | None = None,
    command: str = "",
) -> Bundle:
    """Fit a model, find its region and set its warnings. With `base`, adapt that model."""
    space = _common_space(datasets, base)
    simulated = all(dataset.info.get("source") == "simulated" for dataset in datasets)
    stride = base.steps_per_return if base else len(space.feet) if recipe.stride_map else 1
    train, validation, test = _splits(datasets, space, stride, recipe.skip * simulated, session)
    normalisation = _normalisation(train, space, base)
    window = min(recipe.window, *(int(r.following.max()) + 1 for r in (train, validation, test)))
    tiles = [
        normalisation.apply(r.state, r.foot)[r.tiled_windows(window)] for r in (train, validation)
    ]
    recoveries, suggested = regions.count_recoveries(train, normalisation), suggest_size(tiles[0])
    transients = recoveries >= regions.LEAST_RECOVERIES
    recipe = sized_to_data(recipe, train, suggested, transients=transients, simulated=simulated)
    torch.manual_seed(session.seed)
    model = ReducedModel(
        len(space.state_names), recipe.latent_size, recipe.hidden, recipe.map_hidden
    )
    if base is not None:
        model = import_networks(base)
        recipe = for_adapting(recipe, model)
    elif not (recipe.hidden or recipe.map_hidden):
        start_from_least_squares(model, tiles[0])

    batches = (Batches(r, normalisation, recipe, session.device) for r in (train, validation))
    trainer = Trainer(model, recipe, *batches)
    trainer.run(session)

    session.progress("Finding the region", 0, 1)
    known = regions.encode(model, train, normalisation)[train.age >= 0]
    held_out = regions.encode(model, validation, normalisation)
    if transients:
        missed, seed = recipe.missed_falls, session.seed
        region = regions.attraction_region(trainer, known, held_out, validation, missed, seed)
    else:
        region = regions.envelope(known, held_out[validation.age >= 0], recoveries)
    session.progress("Finding the region", 1, 1)

    manifest = {
        **{key: value for key, value in asdict(space).items() if key != "mirror"},
        "steps_per_return": stride,
        "region": region.to_json(),
        "gait": _gait(train, datasets),
        "data": {
            "source": " and ".join(sorted({d.info.get("source", "recorded") for d in datasets})),
            "inputs": [dataset.info for dataset in datasets],
            "training_pairs": int((train.following > 0).sum()),
            "recoveries": recoveries,
            "suggested_latent_size": suggested,
        },
        "recipe": asdict(replace(recipe, window=window)),
        "seed": session.seed,
        "command": command,
        "normalisation": normalisation.to_json(),
    }
    bundle = Bundle(manifest, export_networks(model, normalisation)).updated(
        files={"linear.json": fit_affine(tiles[0], tiles[1], model.latent_size).to_json()}
    )
    bundle = bundle.updated({"alarms": sign_thresholds(bundle, validation)})
    if not transients:
        bundle = allow_for_drift(bundle, validation, session.seed)
    return _scored(bundle, test, base)


def _common_space(datasets: Sequence[Dataset], base: Bundle | None) -> StateSpace:
    kinds = {(d.space.robot, tuple(d.space.state_names)) for d in datasets}
    kinds |= {(base.robot, base.state_names)} if base else set()
    if len(kinds) > 1:
        listed = " and ".join(sorted(f"'{name}' ({len(state)} values)" for name, state in kinds))
        raise HaloError(f"The inputs are of different robots: {listed}. Fit one robot at a time.")
    return datasets[0].space


def _splits(
    datasets: Sequence[Dataset], space: StateSpace, stride: int, skip: int, session: Session
) -> list[Returns]:
    splits = [
        find_returns(trials, len(space.feet), stride, skip)
        for trials in split_trials(datasets, session.seed)
        if trials
    ]
    pairs = [int((returns.following > 0).sum()) for returns in splits]
    if len(pairs) < 3 or sum(pairs) < LEAST_PAIRS or min(pairs) < 2:
        raise HaloError(
            f"The data has only {sum(pairs)} pairs of consecutive clean steps, and fitting takes "
            f"{LEAST_PAIRS}, spread over its length. Record two minutes of walking."
        )
    return splits


def _normalisation(train: Returns, space: StateSpace, base: Bundle | None) -> Normalisation:
    rows = (train.age >= 0) | np.isfinite(train.step_time)
    own = fit_normalisation(train.state[rows], train.foot[rows], space.mirror_arrays())
    if base is None:
        return own
    # Shift the base model so that its fixed point lands on this robot's usual step.
    old = base.normalisation
    fixed = old.apply(base.decode(base.region.z_star), 0)
    usual = np.median(old.apply(train.state[rows], train.foot[rows]) * old.scale, axis=0)
    limp = own.mean - own.mean.mean(axis=0)
    return replace(old, mean=old.mean.mean(axis=0) + limp + usual - fixed * old.scale)


def _gait(train: Returns, datasets: Sequence[Dataset]) -> dict[str, Any]:
    limits = [d.info["push_limit"] for d in datasets if "push_limit" in d.info]
    gait = {"step_time": float(np.nanmedian(train.step_time))}
    return gait | ({"push_limit": limits[0]} if limits else {})


def _scored(bundle: Bundle, test: Returns, base: Bundle | None) -> Bundle:
    rows = test.tiled_windows(bundle.manifest["recipe"]["window"])
    states, feet = test.state[rows], test.foot[rows]
    errors = window_errors(bundle, states, feet)
    scores: dict[str, Any] = error_scores(errors) | {"test_windows": len(rows)}
    # An adapted model keeps its base's origin, so the mean of this data lies elsewhere.
    if base is not None:
        later = bundle.normalisation.apply(states[:, 1:], feet[:, 1:])
        usual = bundle.normalisation.apply(bundle.decode(bundle.region.z_star), 0)
        before = bundle.normalisation.apply(predict_windows(base, states, feet), feet[:, 1:])
        scores["mean_prediction_error"] = float(rms(later - usual).mean())
        scores["unadapted_prediction_error"] = float(rms(later - before).mean())
    if test.steady.any():
        inside = bundle.contains(test.state[test.steady], test.foot[test.steady])
        scores["steady_inside_rate"] = float(inside.mean())
    runs = test.tiled_windows(min(HORIZON + 1, int(test.following.max()) + 1))
    # The runs that begin far from the gait show the most.
    distance = rms(bundle.normalisation.apply(test.state[runs[:, 0]], test.foot[runs[:, 0]]))
    runs = runs[np.argsort(-distance)[: 4 * _EXAMPLES : 4]]
    examples = [{"feet": test.foot[run], "states": test.state[run].round(4)} for run in runs]
    attachment = {"curves": error_curves(errors), "examples": examples}
    return bundle.updated({"scores": scores}, {"fit.json": attachment})
