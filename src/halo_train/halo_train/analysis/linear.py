"""The affine baseline that a learned model has to beat, and a latent size from its spectrum."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_train.analysis.reductions import Reduction, modal_reduction, svd_reduction

FORMAT_VERSION = 1
RIDGES = (1e-8, 1e-5, 1e-4, 1e-3, 3e-3, 1e-2, 3e-2, 1e-1, 3e-1, 1.0)
"""Ridge strengths to try, relative to the unit variance of a normalised feature."""


@dataclass(frozen=True)
class AffineModel:
    """The map x' = decoder @ z + offset through the latent state z = encoder @ x."""

    encoder: Array
    """(nz, nx)."""
    decoder: Array
    """(nx, nz)."""
    offset: Array
    """(nx,)."""
    method: str
    """The reduction that won on validation data: "svd", "weighted_svd" or "modal"."""
    ridge: float

    def predict(self, x0: Array, steps: int) -> Array:
        """Return the (N, steps, nx) states that follow the (N, nx) normalised states `x0`."""
        dynamics, drift = self.encoder @ self.decoder, self.encoder @ self.offset
        latents = np.empty((len(x0), steps, len(self.encoder)))
        latent = x0 @ self.encoder.T
        for step in range(steps):
            latents[:, step] = latent
            latent = latent @ dynamics.T + drift
        return latents @ self.decoder.T + self.offset

    def error(self, windows: Array) -> float:
        """Return the RMS error over features, averaged over the predicted steps of (N, K, nx)."""
        residual = self.predict(windows[:, 0], windows.shape[1] - 1) - windows[:, 1:]
        return float(np.sqrt(np.mean(residual**2, axis=2)).mean())

    def to_json(self) -> dict[str, Any]:
        """Return the model as plain lists and numbers."""
        values = {f.name: np.asarray(getattr(self, f.name)).tolist() for f in fields(self)}
        return {"version": FORMAT_VERSION} | values

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "AffineModel":
        """Undo `to_json`."""
        if data.get("version") != FORMAT_VERSION:
            raise HaloError(
                f"The affine baseline has format version {data.get('version')}, and this HALO "
                f"reads version {FORMAT_VERSION}. Fit the model again."
            )
        offset = np.array(data["offset"], float)
        encoder = np.array(data["encoder"], float).reshape(-1, len(offset))
        return cls(encoder, np.array(data["decoder"], float), offset, data["method"], data["ridge"])


def fit_affine(train: Array, validation: Array, size: int) -> AffineModel:
    """Fit a model with `size` latent dimensions to normalised (N, K, nx) windows.

    The reduction and the ridge strength are those with the least multi-step error on
    `validation`, or on `train` if there are no validation windows.
    """
    moments = _Moments(train)
    held_out = validation if len(validation) else train
    models = []
    for ridge in RIDGES:
        for method, (encoder, dynamics, decoder) in _reductions(moments, ridge, size):
            offset = moments.next_mean - decoder @ dynamics @ encoder @ moments.mean
            models.append(AffineModel(encoder, decoder @ dynamics, offset, method, ridge))
    return min(models, key=lambda model: model.error(held_out))


def suggest_size(windows: Array, share: float = 0.95) -> int:
    """Return the fewest dimensions that carry `share` of what a linear map predicts one step on.

    It is never less than the number of modes that do not decay, which Lemma 2 cannot drop.
    """
    moments = _Moments(windows)
    matrix = moments.regression(1e-4)
    energy = np.cumsum(np.linalg.svd(matrix @ moments.root(1e-4), compute_uv=False) ** 2)
    lasting = np.sum(np.abs(np.linalg.eigvals(matrix)) >= 1)
    return int(max(np.searchsorted(energy, share * energy[-1]) + 1, lasting))


class _Moments:
    """Means and covariances of the pairs of consecutive states in (N, K, nx) windows."""

    def __init__(self, windows: Array) -> None:
        if not len(windows) or windows.shape[1] < 2 or not np.isfinite(windows).all():
            raise HaloError(
                "A linear fit needs windows of at least 2 finite states. Collect more steps."
            )
        size = windows.shape[2]
        now = windows[:, :-1].reshape(-1, size).astype(float)
        following = windows[:, 1:].reshape(-1, size).astype(float)
        self.mean, self.next_mean = now.mean(axis=0), following.mean(axis=0)
        now -= self.mean
        self._covariance = now.T @ now / len(now)
        self._cross = now.T @ following / len(now)

    def regression(self, ridge: float) -> Array:
        """Return the (nx, nx) ridge estimate of A."""
        return np.linalg.solve(self._regularised(ridge), self._cross).T

    def root(self, ridge: float) -> Array:
        """Return a square root of the states' covariance."""
        return np.linalg.cholesky(self._regularised(ridge))

    def _regularised(self, ridge: float) -> Array:
        return self._covariance + ridge * np.eye(len(self.mean))


def _reductions(moments: _Moments, ridge: float, size: int) -> Iterator[tuple[str, Reduction]]:
    matrix, root = moments.regression(ridge), moments.root(ridge)
    yield "svd", svd_reduction(matrix, size)
    yield "modal", modal_reduction(matrix, size)
    # Lemma 1 in whitened coordinates spends no dimension on directions that the data never takes.
    weighted = svd_reduction(matrix @ root, size)
    yield "weighted_svd", weighted._replace(encoder=weighted.encoder @ np.linalg.inv(root))
