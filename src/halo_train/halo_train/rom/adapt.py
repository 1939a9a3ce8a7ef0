"""Adapts a bundle to one robot's recordings, and keeps what simulation taught it.

Ordinary driving shows where this robot's gait lies and how its steps follow one another. It shows
no fall, and no true landing. So the networks, the region and the fall warning stay as they are.
The origin may move, a linear correction joins the decoder, and thresholds rise where they must.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_rom.model.bundle import HORIZON, Bundle
from halo_rom.model.bundle_files import FORMAT_VERSION
from halo_rom.model.context import STEP_SIZE
from halo_rom.model.gait_model import correction_terms
from halo_rom.model.legs import chain_steps
from halo_train.data.dataset import Dataset
from halo_train.rom.faults import fault_levels
from halo_train.rom.returns import Returns
from halo_train.rom.scores import scored
from halo_train.rom.split import Splits
from halo_train.rom.thresholds import alarm_levels, usual_limit
from halo_train.rom.view import View

_RIDGES = (1e-3, 1e-2, 1e-1, 1.0, 10.0)
_WORTH_IT = 0.8
"""The origin moves, and the landings change, only if that cuts their error to this share. Both
reach beyond what the recording can check: into the region, and into the true landings."""
_STALE = ("evaluation.json", "linear.json")


def adapt(base: Bundle, datasets: Sequence[Dataset], seed: int = 0, command: str = "") -> Bundle:
    """Return the adapted bundle. If it is no better on held-out steps, it has the base's model."""
    datasets = [_fitting(base, dataset) for dataset in datasets]
    data = Splits(datasets, seed, base.steps_per_return, 0, base.model.soles)
    moved = _centred(base, data.train)
    worth = _errors(moved, data.validation)[0] < _WORTH_IT * _errors(base, data.validation)[0]
    adapted = _corrected(moved if worth else base, data)
    before, after = (_errors(bundle, data.test)[0] for bundle in (base, adapted))
    adapted, notes = _recalibrated(adapted, data.held_out) if after < before else (base, [])
    record = {
        "source": " and ".join(sorted({base.info.data.get("source", "recorded"), "recorded"})),
        "adapted": {
            "inputs": [dataset.info for dataset in datasets],
            "training_pairs": int((data.train.following > 0).sum()),
            "kept_base": not after < before,
            "notes": notes,
            "base_command": base.info.command,
        },
    }
    entries = {"format_version": FORMAT_VERSION, "data": record, "command": command}
    files = {name: value for name, value in adapted.files.items() if name not in _STALE}
    adapted = Bundle(adapted.manifest | {"scores": {}}, files).updated(entries)
    window = min(base.info.recipe.get("window", HORIZON), data.longest_window)
    unadapted = scored(base, data.test, window).info.scores["prediction_error"]
    adapted = scored(adapted, data.test, window)
    return adapted.updated({"scores": {"unadapted_prediction_error": unadapted}})


def _fitting(base: Bundle, dataset: Dataset) -> Dataset:
    space = dataset.space
    if space.robot not in base.info.builds or set(base.state_names) - set(space.state_names):
        raise HaloError(
            f"The inputs are of different robots: the bundle is for '{base.robot}' "
            f"({len(base.state_names)} values), and the data of '{space.robot}' "
            f"({len(space.state_names)} values). Fit one robot at a time."
        )
    return dataset.restricted_to(base.state_names)


def _changed(bundle: Bundle, origin: Array | float = 0, correction: Array | float = 0) -> Bundle:
    info = bundle.info
    terms = 1 + len(info.region.z_star) + info.context.size
    old = info.adaptation
    zero = np.zeros((len(info.feet), terms, len(info.rows.scale)))
    entry = {
        "origin": origin + (old.origin if old else zero[:, 0]),
        "correction": correction + (old.correction if old else zero),
    }
    return bundle.updated({"adaptation": entry})


def _centred(bundle: Bundle, train: Returns) -> Bundle:
    """Move the origin so that the model's gait lands on this robot's usual step."""
    departure, usable = View(bundle, train).departure, train.age >= 0
    feet = [usable & (train.foot == foot) for foot in range(len(bundle.feet))]
    origin = np.array([np.median(departure[rows if rows.any() else usable], 0) for rows in feet])
    origin[:, len(bundle.state_names) :] = 0  # A step's length is no offset.
    return _changed(bundle, origin)


def _corrected(bundle: Bundle, data: Splits) -> Bundle:
    """Regress the decoder's errors on the latent state and the context."""
    view, starts = View(bundle, data.train), np.flatnonzero(data.train.following > 0)
    rows, present = data.train.windows(starts, HORIZON + 1)
    forecast = view.forecast(starts, HORIZON)
    terms = correction_terms(
        forecast.latent, bundle.model.contexts_along(view.context[starts], HORIZON)
    )
    missed, size = view.rows[rows] - forecast.rows, len(bundle.state_names)
    feet = [present & (forecast.feet == foot) for foot in range(len(bundle.feet))]
    fits = [np.array([_ridge(terms[at], missed[at], r) for at in feet]) for r in _RIDGES]
    errors = np.array([_errors(_changed(bundle, 0, fit), data.validation) for fit in fits])
    states, steps = (fits[index] for index in errors.argmin(axis=0))
    worth = errors[:, 1].min() < _WORTH_IT * _errors(bundle, data.validation)[1]
    return _changed(bundle, 0, np.dstack([states[..., :size], worth * steps[..., size:]]))


def _ridge(terms: Array, targets: Array, ridge: float) -> Array:
    mean = terms.sum(axis=0) / max(len(terms), 1) * (np.arange(terms.shape[1]) > 0)
    centred = terms - mean
    penalty = ridge * np.square(centred).sum(axis=0) * (mean != 0) + 1e-3 * len(terms) + 1e-9
    fit = np.linalg.solve(centred.T @ centred + np.diag(penalty), centred.T @ targets)
    fit[0] -= mean @ fit
    return np.asarray(fit)


def _errors(bundle: Bundle, returns: Returns) -> tuple[float, float]:
    """Return the mean errors of the predicted states, and of the landings as they are measured."""
    view, starts = View(bundle, returns), np.flatnonzero(returns.following > 0)
    (rows, present), forecast = returns.windows(starts, HORIZON + 1), view.forecast(starts, HORIZON)
    states = float(view.gap(view.rows[rows] - forecast.rows)[:, 1:][present[:, 1:]].mean())
    if not bundle.info.has_landings:
        return states, 0.0
    steps = bundle.model.physical(forecast.rows, forecast.feet)[:, 1:, -STEP_SIZE:-1]
    missed = chain_steps(steps) - chain_steps(returns.step[rows[:, 1:], :3])
    return states, float(np.linalg.norm(missed[..., :2], axis=2)[present[:, 1:]].mean())


def _recalibrated(bundle: Bundle, held_out: Returns) -> tuple[Bundle, list[str]]:
    """Raise each threshold that this robot's ordinary steps would pass, and say which."""
    view, old = View(bundle, held_out), bundle.info.alarms.levels
    levels: dict[str, Any] = {
        name: alarm_levels(usual_limit(values[np.isfinite(values) & held_out.ordinary]))
        for name, values in view.signs().items()
    }
    if bundle.session("fault") is not None:
        levels["fault"] = fault_levels(bundle, view)
    raised = {name: new for name, new in levels.items() if new["raise"] > old[name].raise_above}
    notes = []
    if "fault" in raised:
        notes.append(
            "Some of the recording reads as a lasting fault of a leg, which now counts as this "
            "robot's normal. If the robot was not sound, mend it and record again."
        )
    return bundle.updated({"alarms": raised}), notes
