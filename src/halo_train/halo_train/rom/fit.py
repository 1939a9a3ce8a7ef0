"""From datasets to a bundle."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import torch

from halo_impact_detector.common.arrays import Array
from halo_rom.model.bundle import Bundle
from halo_rom.model.context import STEP_SIZE, ContextShape
from halo_rom.model.legs import Soles
from halo_rom.model.normalisation import Normalisation
from halo_rom.model.region import Region
from halo_train.analysis.linear import suggest_size
from halo_train.data.dataset import Dataset
from halo_train.recipe import Recipe
from halo_train.rom import regions
from halo_train.rom.baseline import fit_baseline
from halo_train.rom.batches import Batches
from halo_train.rom.drift import allow_for_drift
from halo_train.rom.export import export_networks
from halo_train.rom.faults import add_fault_network
from halo_train.rom.landings import add_landing_network, with_calibrated_radii
from halo_train.rom.networks import ReducedModel
from halo_train.rom.provenance import common_space, on_legs_and_base, provenance
from halo_train.rom.scaling import fit_normalisation, normalised_rows, with_steps_fitted
from halo_train.rom.scores import scored
from halo_train.rom.sizing import sized_to_data, start_from_least_squares, takes_context
from halo_train.rom.split import Splits
from halo_train.rom.thresholds import sign_thresholds
from halo_train.rom.training import Session, Trainer
from halo_train.rom.view import View
from halo_train.threads import one_thread

_SAMPLED = 20_000
"""Training touchdowns that the search for the region starts from."""
_LEARNING_STEPS = 5
_SMALL_BATCH = 2048
"""States in a batch. Only the paper's recipes have more, and gain from more threads."""


def fit(
    datasets: Sequence[Dataset], recipe: Recipe, session: Session, *, command: str = ""
) -> Bundle:
    """Fit a model, find its region and set its warnings."""
    with one_thread() if recipe.batch * recipe.train_window <= _SMALL_BATCH else nullcontext():
        return _fit(datasets, recipe, session, command)


def _fit(datasets: Sequence[Dataset], recipe: Recipe, session: Session, command: str) -> Bundle:
    datasets = on_legs_and_base(datasets) if recipe.follows_gait else datasets
    space, robot = common_space(datasets), datasets[0].robot
    simulated = all(dataset.info.get("source") == "simulated" for dataset in datasets)
    pairs = sum(len(trial.touchdowns) for dataset in datasets for trial in dataset.trials) // 2
    family = robot and robot.biped and takes_context(recipe, pairs, simulated=simulated)
    soles = Soles(robot, space.state_names) if robot and family else None
    stride = len(space.feet) if recipe.stride_map else 1
    data = Splits(datasets, session.seed, stride, recipe.skip * simulated, soles)
    train, window = data.train, min(recipe.window, data.longest_window)
    usable = train.age >= 0
    state = fit_normalisation(train.state[usable], train.foot[usable], space.mirror_arrays())
    scaling = with_steps_fitted(state, train, usable)
    tiles = normalised_rows(train, scaling)[train.windows(train.tiled_starts(window), window)[0]]
    recoveries, suggested = regions.count_recoveries(train, state), suggest_size(tiles)
    transients = recoveries >= regions.LEAST_RECOVERIES
    recipe = sized_to_data(recipe, train, suggested, transients=transients, simulated=simulated)
    recipe, model = replace(recipe, window=window), _new_model(recipe, tiles, session.seed)
    training, validation = (
        Batches(returns, scaling, model.shape, recipe, session.device)
        for returns in (train, data.validation)
    )
    Trainer(model, recipe, training, validation).run(session)

    session.progress("Finding the region", 0, 1)
    manifest = provenance(datasets, train, recipe, session.seed, command)
    manifest["data"] |= {"recoveries": recoveries, "suggested_latent_size": suggested}
    draft = _draft(model, manifest | {"steps_per_return": stride}, state, scaling, datasets[0])
    seen = View(draft, train)
    usual = _usual_row(seen)
    known = np.r_[usual, np.random.default_rng(0).permutation(np.flatnonzero(usable))[:_SAMPLED]]
    encoded = regions.Encoded(seen.latent[known], seen.context[known, : model.shape.even])
    held_out = View(draft, data.held_out)
    if not transients:
        latent = held_out.latent[data.held_out.age >= 0]
        region = regions.envelope(encoded.latent, latent, recoveries)
    elif recipe.margin_weight:
        pushes = regions.level_from_pushes(held_out.latent, data.held_out, recipe.missed_falls)
        region = regions.attraction_region(model.latent_map, encoded, pushes["level"], session.seed)
        region = replace(region, details=region.details | {"pushes": pushes})
    else:
        region = regions.attraction_region(model.latent_map, encoded, None, session.seed)
    session.progress("Finding the region", 1, 1)

    files = export_networks(model) | {
        "baseline.onnx": fit_baseline(draft, training, validation, window - 1)
    }
    entries = {"region": region.to_json(), "context": {"usual": seen.context[usual]}}
    bundle = _calibrated(draft.updated(entries, files), recipe, data, session)
    if not transients:
        bundle = allow_for_drift(bundle, data.validation, session.seed)
    return scored(bundle, data.test, window)


def _new_model(recipe: Recipe, tiles: Array, seed: int) -> ReducedModel:
    torch.manual_seed(seed)
    width = tiles.shape[2]
    followed = width if recipe.follows_gait else STEP_SIZE
    shape = ContextShape(recipe.history, *recipe.context_size, followed) if recipe.history else None
    sizes = (width, recipe.latent_size, recipe.hidden, recipe.map_hidden)
    anchored = bool(recipe.history or recipe.margin_weight)
    model = ReducedModel(*sizes, shape, recipe.context_hidden, anchored=anchored)
    if not (recipe.hidden or recipe.map_hidden):
        start_from_least_squares(model, tiles)
    return model


def _draft(
    model: ReducedModel,
    manifest: dict[str, Any],
    state: Normalisation,
    scaling: Normalisation,
    dataset: Dataset,
) -> Bundle:
    """Return the trained networks as a bundle that has no region yet."""
    size, shape = model.latent_size, model.shape
    manifest = manifest | {
        "region": Region(np.zeros(size), np.eye(size), 0.0, "none").to_json(),
        "normalisation": state.to_json(),
        "context": asdict(shape) | {"usual": np.zeros(shape.size)},
    }
    if shape.history:
        steps = scaling.mean[:, -STEP_SIZE:], scaling.scale[-STEP_SIZE:]
        manifest["landings"] = dict(zip(("mean", "scale"), steps, strict=True))
    return Bundle(manifest, export_networks(model) | dataset.robot_files())


def _usual_row(view: View) -> int:
    """Return the most typical settled left touchdown, at the usual command if that is known."""
    returns, built = view.returns, view.bundle.info.simulated
    chosen = returns.ordinary & (returns.foot == 0)
    at_command = np.isclose(returns.command, (built and built.command) or 0, atol=1e-6).all(axis=1)
    for wanted in (returns.steady, at_command):
        chosen = chosen & wanted if (chosen & wanted).any() else chosen
    context = view.context[chosen]
    return int(np.flatnonzero(chosen)[np.abs(context - np.median(context, 0)).sum(1).argmin()])


def _calibrated(bundle: Bundle, recipe: Recipe, data: Splits, session: Session) -> Bundle:
    """Return the bundle with its warnings, and with a biped's landings and faults."""
    held_out = View(bundle, data.held_out)
    alarms = sign_thresholds(held_out) | {"learning_steps": _LEARNING_STEPS * recipe.follows_gait}
    bundle = bundle.updated({"alarms": alarms})
    if not bundle.info.has_landings:
        return bundle
    session.progress("Learning the landings and faults", 0, 1)
    train = View(bundle, data.train)
    bundle = add_landing_network(bundle, train, recipe, session.seed)
    bundle = add_fault_network(bundle, train, data.training_trials, held_out, session.seed)
    bundle = with_calibrated_radii(View(bundle, data.held_out))
    session.progress("Learning the landings and faults", 1, 1)
    return bundle
