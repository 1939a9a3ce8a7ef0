"""Eigenvalues of a return map from short runs of its states."""

import numpy as np

from halo_impact_detector.common.arrays import Array

_FOLDS = 4
_MAX_RANK = 30


def identify_eigenvalues(runs: Array) -> Array:
    """Return the complex eigenvalues that (N, K, n) runs resolve, largest first.

    The map is regressed on the runs' leading principal components. Each further component adds
    an eigenvalue whether or not it is noise, so the rank is the least that predicts held-out
    runs about as well as any.
    """
    spread = runs.std(axis=(0, 1))
    moving = spread > 1e-7 * spread.max()
    runs = runs[..., moving] / spread[moving]
    fold = np.arange(len(runs)) % _FOLDS
    ranks = min(_MAX_RANK, runs.shape[2], len(runs) // 2)
    errors = np.zeros(ranks)
    for held_out in range(_FOLDS):
        axes, effects = _regress(*_pairs(runs[fold != held_out]), ranks)
        now, following = _pairs(runs[fold == held_out])
        predicted = np.cumsum((now @ axes.T)[..., None] * effects, axis=1)
        errors += np.mean((predicted - following[:, None]) ** 2, axis=(0, 2))
    axes, effects = _regress(*_pairs(runs), int(np.argmax(errors <= 1.05 * errors.min())) + 1)
    values = np.linalg.eigvals(effects @ axes.T).astype(complex)
    return values[np.argsort(-np.abs(values), kind="stable")]


def _pairs(runs: Array) -> tuple[Array, Array]:
    now, following = (part.reshape(-1, runs.shape[2]) for part in (runs[:, :-1], runs[:, 1:]))
    return now - now.mean(axis=0), following - following.mean(axis=0)


def _regress(now: Array, following: Array, rank: int) -> tuple[Array, Array]:
    """Return the (rank, n) principal axes of `now`, and where the map takes each."""
    scores, sizes, axes = np.linalg.svd(now, full_matrices=False)
    sizes = np.where(sizes > 1e-9 * sizes[0], sizes, np.inf)
    return axes[:rank], (scores / sizes)[:, :rank].T @ following
