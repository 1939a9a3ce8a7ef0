"""A latent size from the spectrum of the best linear map."""

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError

_RIDGE = 1e-4


def suggest_size(windows: Array, share: float = 0.95) -> int:
    """Return the fewest dimensions that carry `share` of what a linear map predicts one step on.

    `windows` are (N, K, nx) normalised returns. The size is never less than the number of modes
    that do not decay, which by the paper's Lemma 2 no reduced model can drop.
    """
    if not len(windows) or windows.shape[1] < 2 or not np.isfinite(windows).all():
        raise HaloError(
            "A linear fit needs windows of at least 2 finite states. Collect more steps."
        )
    size = windows.shape[2]
    now, following = (part.reshape(-1, size) for part in (windows[:, :-1], windows[:, 1:]))
    now = now - now.mean(axis=0)
    covariance = now.T @ now / len(now) + _RIDGE * np.eye(size)
    matrix = np.linalg.solve(covariance, now.T @ following / len(now)).T
    whitened = matrix @ np.linalg.cholesky(covariance)
    energy = np.cumsum(np.linalg.svd(whitened, compute_uv=False) ** 2)
    lasting = np.sum(np.abs(np.linalg.eigvals(matrix)) >= 1)
    return int(max(np.searchsorted(energy, share * energy[-1]) + 1, lasting))
