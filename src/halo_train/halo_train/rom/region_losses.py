"""Losses that shape a large region: recoveries inside, falls outside, V decreasing throughout."""

import math

import torch
from torch import nn
from torch.nn import functional

from halo_train.analysis.latent_map import LatentMap

RADIUS = 8.0
"""V(z) = |z|^2 / RADIUS^2. The encoder gives the region its shape, so P needs no learning."""
REACH = 1.25
"""V is made to decrease out to this multiple of the radius."""
_SUSPECTS, _RESTARTS = 160, 3
_SHARPNESS = 3.0
_FALL_COST = 3.0
"""A state before a fall counts this many times as much as one of a recovery."""


def margin_loss(latent: torch.Tensor, doomed: torch.Tensor) -> torch.Tensor:
    """Return the logistic loss of "inside means it recovers" on (N, nz) latent states."""
    outside = _SHARPNESS * (latent.square().sum(dim=-1) / RADIUS**2 + 1e-8).log()
    falls, recovers = _FALL_COST * functional.softplus(-outside), functional.softplus(outside)
    return torch.where(doomed, falls, recovers).mean()


class Suspects(nn.Module):
    """Latent states, each with a context, that climb to where an anchored map grows V most."""

    points: torch.Tensor

    def __init__(self, size: int, context_size: int) -> None:
        super().__init__()
        self._size = size
        points = functional.pad(self._random_ball(_SUSPECTS), (0, context_size))
        self.register_buffer("points", points)

    def decrease_loss(
        self, latent_map: LatentMap, latent: torch.Tensor, context: torch.Tensor, contraction: float
    ) -> torch.Tensor:
        """Return by how much V fails to shrink, at N real states and at the suspects."""
        real = torch.cat([latent, context], dim=1).detach()
        inside = real[latent.norm(dim=1) < REACH * RADIUS]
        points = torch.cat([self.points.requires_grad_(), inside])
        before, contexts = points[:, : self._size], points[:, self._size :]
        after = latent_map(before, contexts).square().sum(dim=1)
        growth = ((after + 1e-8) / (before.square().sum(dim=1) + 1e-6)).log()
        (slope,) = torch.autograd.grad(growth.sum(), self.points, retain_graph=True)
        self._hunt(slope[:, : self._size], real)
        return functional.relu(growth - math.log(contraction)).mean()

    def _hunt(self, slope: torch.Tensor, real: torch.Tensor) -> None:
        """Move each suspect uphill, and restart a few at random and at real states."""
        points, size = self.points.detach().clone(), self._size
        radius = points[:, :size].norm(dim=1, keepdim=True)
        points[:, :size] += 0.2 * radius * functional.normalize(slope, dim=1)
        points = points[torch.randperm(len(points))]
        points[: 2 * _RESTARTS] = real[torch.randint(len(real), (2 * _RESTARTS,))]
        points[:_RESTARTS, :size] = self._random_ball(_RESTARTS).to(points)
        radius = points[:, :size].norm(dim=1, keepdim=True).clamp(0.02 * RADIUS, REACH * RADIUS)
        points[:, :size] = functional.normalize(points[:, :size], dim=1) * radius
        self.points = points

    def _random_ball(self, count: int) -> torch.Tensor:
        direction = functional.normalize(torch.randn(count, self._size), dim=1)
        return direction * RADIUS * torch.empty(count, 1).uniform_(0.02, REACH)
