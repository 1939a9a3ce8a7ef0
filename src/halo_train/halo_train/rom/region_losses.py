"""Losses that shape a large region: recoveries inside, falls outside, V decreasing throughout."""

import math

import torch
from torch import nn
from torch.nn import functional

from halo_train.rom.networks import LatentMap

_START_RADIUS = 8.0
_REACH = 1.15
"""V is made to decrease out to this multiple of the region's radius."""
_SAMPLES, _KEPT = 192, 64
_SHARPNESS = 3.0
_FALL_COST = 3.0
"""A state before a fall counts this many times as much as one of a recovery."""


class LearnedRegion(nn.Module):
    """The ellipsoid V(z) = |(z - z*) L|^2 <= 1, whose centre follows the map's fixed point."""

    centre: torch.Tensor
    worst: torch.Tensor

    def __init__(self, size: int) -> None:
        super().__init__()
        self.log_scale = nn.Parameter(torch.full((size,), -math.log(_START_RADIUS)))
        self.shear = nn.Parameter(torch.zeros(size, size))
        self.register_buffer("centre", torch.zeros(size))
        self.register_buffer("worst", torch.randn(_KEPT, size) / (2 * math.sqrt(size)))

    def factor(self) -> torch.Tensor:
        """Return the lower triangular L, with P = L L'."""
        identity = torch.eye(len(self.centre), device=self.centre.device)
        return (identity + self.shear.tril(-1)) * self.log_scale.exp()

    def log_value(self, latent: torch.Tensor) -> torch.Tensor:
        """Return log V of (N, nz) latent states."""
        return (((latent - self.centre) @ self.factor()).square().sum(dim=-1) + 1e-8).log()

    @torch.no_grad()
    def follow(self, latent_map: LatentMap) -> None:
        """Move the centre towards the fixed point."""
        self.centre.copy_((self.centre + latent_map(self.centre)).clamp(-20, 20) / 2)

    def margin_loss(self, survived: torch.Tensor, doomed: torch.Tensor) -> torch.Tensor:
        """Return the logistic loss of "inside means it recovers" on two sets of latent states."""
        inside = functional.softplus(_SHARPNESS * self.log_value(survived)).sum()
        outside = functional.softplus(-_SHARPNESS * self.log_value(doomed)).sum()
        return (inside + _FALL_COST * outside) / (len(survived) + len(doomed))

    def decrease_loss(self, latent_map: LatentMap, contraction: float) -> torch.Tensor:
        """Return by how much V fails to shrink, at random states and at the worst ones so far."""
        fresh = functional.normalize(torch.randn(_SAMPLES, len(self.centre)), dim=1)
        fresh = (fresh * _REACH * (0.02 + torch.rand(_SAMPLES, 1))).to(self.worst)
        ball = torch.cat([self.worst, fresh])
        offset = ball @ torch.linalg.inv(self.factor())
        # Against the centre's own image, as the centre lags behind the fixed point.
        images = latent_map(self.centre + functional.pad(offset, (0, 0, 1, 0)))
        after = ((images[1:] - images[0]) @ self.factor()).square().sum(dim=1)
        growth = (after / ball.square().sum(dim=1) + 1e-8).log()
        self._hunt(latent_map, ball[growth.topk(_KEPT).indices], images[0].detach())
        return functional.relu(growth - math.log(contraction)).mean()

    def _hunt(self, latent_map: LatentMap, ball: torch.Tensor, image: torch.Tensor) -> None:
        """Keep counterexamples for the next step, each moved a little further uphill."""
        ball, factor = ball.detach().requires_grad_(), self.factor().detach()
        after = (latent_map(self.centre + ball @ torch.linalg.inv(factor)) - image) @ factor
        growth = (after.square().sum(dim=1) + 1e-8).log() - ball.square().sum(dim=1).log()
        (slope,) = torch.autograd.grad(growth.sum(), ball)
        radius = ball.detach().norm(dim=1, keepdim=True)
        moved = ball.detach() + 0.15 * radius * functional.normalize(slope, dim=1)
        radius = moved.norm(dim=1, keepdim=True).clamp(0.02, _REACH)
        self.worst = functional.normalize(moved, dim=1) * radius
