"""The paper's error measures: RMS over normalised features, step by step."""

from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_rom.model.bundle import HORIZON, Bundle
from halo_train.rom.baseline import linear_states
from halo_train.rom.returns import Returns
from halo_train.rom.view import View, rms

_EXAMPLES = 12


def scored(bundle: Bundle, test: Returns, window: int) -> Bundle:
    """Return the bundle with its errors on the test split, and a few runs for the report."""
    view, starts = View(bundle, test), test.tiled_starts(window)
    errors = window_errors(view, starts, window)
    scores: dict[str, Any] = error_scores(errors) | {"test_windows": len(starts)}
    if test.steady.any():
        inside = bundle.region.ratio(view.latent[test.steady]) <= 1
        scores["steady_inside_rate"] = float(inside.mean())
    length = min(HORIZON + 1, int(test.following.max()) + 1)
    starts = test.tiled_starts(length)
    if bundle.info.has_landings:  # The report draws them without their context: in the usual gait.
        away = rms(view.context[starts] - bundle.info.usual_context[test.foot[starts]])
        starts = starts[np.argsort(away)[: 8 * _EXAMPLES]]
    # The runs that begin far from the gait show the most.
    starts = starts[np.argsort(-rms(view.departure[starts]))[: 4 * _EXAMPLES : 4]]
    runs = test.windows(starts, length)[0]
    examples = [{"feet": test.foot[run], "states": test.state[run].round(4)} for run in runs]
    attachment = {"curves": error_curves(errors), "examples": examples}
    return bundle.updated({"scores": scores}, {"fit.json": attachment})


def window_errors(view: View, starts: Array, length: int) -> dict[str, Array]:
    """Return errors by model: (W, K) of "reconstruction", and (W, K - 1) of each prediction.

    "mean" always predicts the training data's mean, and "linear" is the bundle's baseline.
    """
    rows, _ = view.returns.windows(starts, length)
    later = view.rows[rows[:, 1:]]
    errors = {
        "reconstruction": view.gap(view.rows[rows] - view.rebuilt[rows]),
        "prediction": view.gap(later - view.forecast(starts, length - 1).rows[:, 1:]),
        "mean": view.gap(later),
    }
    if (linear := linear_states(view, starts, length - 1)) is not None:
        errors["linear"] = view.gap(later[..., : linear.shape[2]] - linear)
    return errors


def error_scores(errors: dict[str, Array]) -> dict[str, float]:
    """Average the errors over windows and steps, under their names in a manifest."""
    names = {"mean": "mean_prediction", "linear": "linear_prediction"}
    return {f"{names.get(name, name)}_error": float(e.mean()) for name, e in errors.items()}


def error_curves(errors: dict[str, Array]) -> dict[str, Any]:
    """Return each error's mean and deviation by step."""
    return {name: {"mean": e.mean(axis=0), "std": e.std(axis=0)} for name, e in errors.items()}
