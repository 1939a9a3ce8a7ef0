"""The fixed point of a latent map that stands for the gait, and the Jacobian there."""

from collections.abc import Callable

import numpy as np
import torch

from halo_impact_detector.common.arrays import Array

Map = Callable[..., torch.Tensor]
"""Takes (N, nz) float64 states one step on. A family of maps takes (N, nc) contexts too."""

_STARTS = 32
_SETTLING_STEPS = 100
_NEWTON_STEPS = 40
_TOLERANCE = 1e-11


def jacobians(step: Map, points: torch.Tensor) -> torch.Tensor:
    """Return the (N, nz, nz) Jacobians at (N, nz) points, by automatic differentiation."""
    count, size = points.shape
    # One copy of each point for each output gives all rows in one backward pass.
    copies = points.detach().repeat_interleave(size, dim=0).requires_grad_()
    with torch.enable_grad():
        outputs = step(copies).view(count, size, size).diagonal(dim1=1, dim2=2)
        (rows,) = torch.autograd.grad(outputs.sum(), copies)
    return rows.view(count, size, size)


def find_fixed_point(step: Map, latents: Array) -> Array | None:
    """Return the (nz,) fixed point that the (N, nz) data gathers around, or None.

    Stability plays no part in the choice: a stable point away from the data is not the gait.
    """
    middle = np.median(latents, axis=0)
    picks = np.linspace(0, len(latents) - 1, _STARTS).astype(int)
    starts = settled = torch.from_numpy(np.vstack([middle, latents[picks]]))
    for _ in range(_SETTLING_STEPS):
        settled = step(settled)
    extent = np.linalg.norm(latents - middle, axis=1).max()
    points = _newton(step, torch.cat([settled, starts[:8]]), extent)
    residual = (step(points) - points).norm(dim=1)
    found = points[residual < _TOLERANCE * (1 + points.norm(dim=1))].numpy()
    found = found[np.linalg.norm(found - middle, axis=1) <= extent]
    if not len(found):
        return None
    return min(found, key=lambda z: np.quantile(np.linalg.norm(latents - z, axis=1), 0.25))


def _newton(step: Map, points: torch.Tensor, extent: float) -> torch.Tensor:
    """Solve step(z) = z from each of the (N, nz) points, in moves shorter than the data's size."""
    identity = torch.eye(points.shape[1], dtype=points.dtype)
    for _ in range(_NEWTON_STEPS):
        residual = step(points) - points
        if not (residual.norm(dim=1) > 1e-3 * _TOLERANCE).any():
            break
        move = torch.linalg.solve_ex(identity - jacobians(step, points), residual).result
        move = move.nan_to_num(0.0, 0.0, 0.0)
        length = move.norm(dim=1, keepdim=True)
        points = points + torch.where(length > extent / 4, move * extent / (4 * length), move)
    return points
