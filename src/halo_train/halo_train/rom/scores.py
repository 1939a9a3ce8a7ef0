"""The paper's error measures: RMS over normalised features, step by step."""

from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_rom.model.bundle import Bundle
from halo_train.analysis.linear import AffineModel


def rms(error: Array) -> Array:
    """Return the root mean square over the last axis."""
    return np.asarray(np.sqrt(np.square(error).mean(axis=-1)))


def predict_windows(bundle: Bundle, states: Array, feet: Array) -> Array:
    """Return the (W, K - 1, nx) states predicted from the first of each (W, K, nx) window."""
    path = [bundle.encode(states[:, 0], feet[:, 0])]
    for _ in range(states.shape[1] - 1):
        path.append(bundle.advance(path[-1]))
    return bundle.decode(np.stack(path[1:], axis=1), feet[:, 1:])


def window_errors(bundle: Bundle, states: Array, feet: Array) -> dict[str, Array]:
    """Return errors by model: (W, K) of "reconstruction", and (W, K - 1) of each prediction.

    "mean" always predicts the training data's mean, and "linear" is the bundle's affine baseline.
    """
    normalise = bundle.normalisation.apply
    true = normalise(states, feet)
    rebuilt = normalise(bundle.decode(bundle.encode(states, feet), feet), feet)
    predicted = normalise(predict_windows(bundle, states, feet), feet[:, 1:])
    errors = {
        "reconstruction": rms(true - rebuilt),
        "prediction": rms(true[:, 1:] - predicted),
        "mean": rms(true[:, 1:]),
    }
    if (stored := bundle.attachment("linear")) is not None:
        linear = AffineModel.from_json(stored).predict(true[:, 0], true.shape[1] - 1)
        errors["linear"] = rms(true[:, 1:] - linear)
    return errors


def error_scores(errors: dict[str, Array]) -> dict[str, float]:
    """Average the errors over windows and steps, under their names in a manifest."""
    names = {"mean": "mean_prediction", "linear": "linear_prediction"}
    return {f"{names.get(name, name)}_error": float(e.mean()) for name, e in errors.items()}


def error_curves(errors: dict[str, Array]) -> dict[str, Any]:
    """Return each error's mean and deviation by step."""
    return {name: {"mean": e.mean(axis=0), "std": e.std(axis=0)} for name, e in errors.items()}
