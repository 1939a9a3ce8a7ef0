"""Adapts a bundle to one robot's recordings, and keeps what simulation taught it.

Ordinary driving shows where this robot's gait lies and how its steps follow one another. It shows
no fall, and no true landing. So the networks, the region and the fall warning stay as they are.
The origin may move, linear corrections follow the decoder and the landings, and thresholds rise
where they must.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_rom.model.bundle import HORIZON, Bundle
from halo_rom.model.bundle_files import FORMAT_VERSION
from halo_rom.model.gait_model import correction_terms
from halo_rom.model.landings import adaptation_terms
from halo_train.data.dataset import Dataset
from halo_train.rom.faults import fault_levels
from halo_train.rom.landings import landing_errors, with_calibrated_radii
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
    worth = _state_error(moved, data.validation) < _WORTH_IT * _state_error(base, data.validation)
    adapted = _corrected(moved if worth else base, data)
    if base.session("landings") is not None:
        adapted = _with_landings(adapted, data)
    before, after = (_state_error(bundle, data.test) for bundle in (base, adapted))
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
    """Regress the errors of the decoded states on the latent state and the context."""
    view, starts = View(bundle, data.train), np.flatnonzero(data.train.following > 0)
    rows, present = data.train.windows(starts, HORIZON + 1)
    forecast = view.forecast(starts, HORIZON)
    terms = correction_terms(
        forecast.latent, bundle.model.contexts_along(view.context[starts], HORIZON)
    )
    missed = view.rows[rows] - forecast.rows
    missed[..., len(bundle.state_names) :] = 0  # The landing network relies on the decoded steps.
    feet = [present & (forecast.feet == foot) for foot in range(len(bundle.feet))]
    fits = (np.array([_ridge(terms[at], missed[at], r) for at in feet]) for r in _RIDGES)
    options = [_changed(bundle, 0, fit) for fit in fits]
    return min(options, key=lambda option: _state_error(option, data.validation))


def _with_landings(bundle: Bundle, data: Splits) -> Bundle:
    """Regress each landing's error on the prediction and on the last stride, if that pays."""
    plain = bundle.updated({"adaptation": {"landings": None}})
    view, starts = View(plain, data.train), np.flatnonzero(data.train.following > 0)
    rows, present = data.train.windows(starts, HORIZON + 1)
    predicted = view.landings(starts).poses
    terms = adaptation_terms(predicted, plain.landings.repeated(view.history(starts)))
    missed = data.train.landings(rows) - predicted
    feet = [present[:, 1:] & (data.train.foot[starts, None] == foot) for foot in (0, 1)]
    fits = (
        [[_ridge(terms[on, k], missed[on, k], r) for k, on in enumerate(at.T)] for at in feet]
        for r in _RIDGES
    )
    options = [plain.updated({"adaptation": {"landings": fit}}) for fit in fits]
    errors = [_landing_error(option, data.validation) for option in options]
    if not min(errors) < _WORTH_IT * _landing_error(bundle, data.validation):
        return bundle
    return with_calibrated_radii(View(options[int(np.argmin(errors))], data.held_out))


def _ridge(terms: Array, targets: Array, ridge: float) -> Array:
    mean = terms.sum(axis=0) / max(len(terms), 1) * (np.arange(terms.shape[1]) > 0)
    centred = terms - mean
    penalty = ridge * np.square(centred).sum(axis=0) * (mean != 0) + 1e-3 * len(terms) + 1e-9
    fit = np.linalg.solve(centred.T @ centred + np.diag(penalty), centred.T @ targets)
    fit[0] -= mean @ fit
    return np.asarray(fit)


def _state_error(bundle: Bundle, returns: Returns) -> float:
    view, starts = View(bundle, returns), np.flatnonzero(returns.following > 0)
    (rows, present), forecast = returns.windows(starts, HORIZON + 1), view.forecast(starts, HORIZON)
    return float(view.gap(view.rows[rows] - forecast.rows)[:, 1:][present[:, 1:]].mean())


def _landing_error(bundle: Bundle, returns: Returns) -> float:
    errors, _, present = landing_errors(View(bundle, returns), np.flatnonzero(returns.following))
    return float(errors[present, 0].mean())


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
