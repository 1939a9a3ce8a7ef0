"""Losses that shape a large region: recoveries inside, falls outside, V decreasing throughout."""

import math

import torch
from torch import nn
from torch.nn import functional

from halo_train.analysis.latent_map import LatentMap
from halo_train.rom.networks import ReducedModel

_START_RADIUS = 8.0
_REACH = 1.15
"""V is made to decrease out to this multiple of the region's radius."""
_SAMPLES, _SUSPECTS, _RESTARTS = 96, 160, 3
_WILD = 1.1
"""RMS normalised size past which a decoded state counts as wild."""
_CYCLE_WEIGHT = 1.5
_SHARPNESS = 3.0
_FALL_COST = 3.0
"""A state before a fall counts this many times as much as one of a recovery."""


class LearnedRegion(nn.Module):
    """The ellipsoid V(z) = |(z - z*) L|^2 <= 1, whose centre follows the map's fixed point."""

    centre: torch.Tensor
    suspects: torch.Tensor

    def __init__(self, size: int) -> None:
        super().__init__()
        self.log_scale = nn.Parameter(torch.full((size,), -math.log(_START_RADIUS)))
        self.shear = nn.Parameter(torch.zeros(size, size))
        self.register_buffer("centre", torch.zeros(size))
        self.register_buffer("suspects", self._random_ball(_SUSPECTS, 0.02, _REACH))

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

    def reach_loss(self, model: ReducedModel) -> torch.Tensor:
        """Return how wild the region's decoded states are, and how far away they encode.

        Real states fill a thin part of the ellipsoid. Elsewhere nothing else holds the decoder, and
        it would add several recoveries up into a state that no push gives and no policy survives.
        The second term stops it from decoding all of that part to the steady gait instead.
        """
        factor = self.factor().detach()
        latent = self.centre + self._random_ball(_SAMPLES, 0.5, 0.95) @ torch.linalg.inv(factor)
        states = model.decoder(latent)
        wild = functional.relu(states.square().mean(dim=1).sqrt() - _WILD).square()
        astray = ((model.encoder(states) - latent) @ factor).square().sum(dim=1)
        return (wild + _CYCLE_WEIGHT * astray).mean()

    def decrease_loss(
        self, latent_map: LatentMap, latent: torch.Tensor, contraction: float
    ) -> torch.Tensor:
        """Return by how much V fails to shrink at (N, nz) real states and at counterexamples."""
        real = (latent - self.centre) @ self.factor()
        real = real[real.norm(dim=1) < _REACH]
        ball = torch.cat([self.suspects.requires_grad_(), real])
        offset = ball @ torch.linalg.inv(self.factor())
        # Against the centre's own image, as the centre lags behind the fixed point.
        images = latent_map(self.centre + functional.pad(offset, (0, 0, 1, 0)))
        after = ((images[1:] - images[0]) @ self.factor()).square().sum(dim=1)
        growth = ((after + 1e-10) / (ball.square().sum(dim=1) + 1e-8)).log()
        (slope,) = torch.autograd.grad(growth.sum(), self.suspects, retain_graph=True)
        self._hunt(slope, real.detach())
        return functional.relu(growth - math.log(contraction)).mean()

    def _hunt(self, slope: torch.Tensor, real: torch.Tensor) -> None:
        """Move each suspect uphill, and restart a few from random and from real states."""
        ball = self.suspects.detach()
        moved = ball + 0.2 * ball.norm(dim=1, keepdim=True) * functional.normalize(slope, dim=1)
        moved = moved[torch.randperm(len(moved))]
        starts = torch.cat([self._random_ball(_RESTARTS, 0.02, _REACH), real[:_RESTARTS]])
        moved[: len(starts)] = starts
        radius = moved.norm(dim=1, keepdim=True).clamp(0.02, _REACH)
        self.suspects = functional.normalize(moved, dim=1) * radius

    def _random_ball(self, count: int, least: float, most: float) -> torch.Tensor:
        direction = functional.normalize(torch.randn(count, len(self.centre)), dim=1)
        return (direction * torch.empty(count, 1).uniform_(least, most)).to(self.centre)
