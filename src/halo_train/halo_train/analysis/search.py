"""The lowest level at which V stops decreasing: by the paper's sampling, and by gradients."""

from dataclasses import dataclass

import numpy as np
import torch

from halo_impact_detector.common.arrays import Array
from halo_train.analysis.fixed_point import Map

_SWEEPS, _SWEEP_SAMPLES = 10, 4096
_ROUNDS, _PARTICLES, _ASCENT_STEPS = 3, 192, 70


@dataclass(frozen=True)
class Violation:
    """A latent state whose V does not decrease."""

    level: float
    """Its V."""
    latent: Array
    """(nz,)."""
    context: Array | None = None


def ball_coordinates(shape: Array) -> tuple[Array, Array]:
    """Return (nz, nz) T and its inverse, such that z = z* + T u gives V = |u|^2 for P = `shape`."""
    values, axes = np.linalg.eigh(shape)
    return axes / np.sqrt(values), (axes * np.sqrt(values)).T


class LevelSearch:
    """Looks for violations of V(z) = (z - z*)' P (z - z*), and keeps the lowest.

    Given (M, nc) contexts, each point gets one of them, and `step` takes it too. Points are rows
    of ball coordinates, followed by their context.
    """

    def __init__(
        self,
        step: Map,
        centre: Array,
        shape: Array,
        ceiling: float,
        seed: int,
        contexts: Array | None = None,
    ) -> None:
        self._contexts = torch.from_numpy(np.zeros((1, 0)) if contexts is None else contexts)
        self._size = len(centre)
        self.lowest: Violation | None = None
        self._step, self._centre = step, torch.from_numpy(centre)
        self._from_ball, self._to_ball = map(torch.from_numpy, ball_coordinates(shape))
        self._rng = np.random.default_rng(seed)
        self.level = ceiling
        """V of the lowest violation, or the ceiling if there is none below it."""

    def sample(self) -> float:
        """Sweep random points over the levels, as the paper does, and return the new level."""
        for _ in range(_SWEEPS):
            self._growth(self._draw(_SWEEP_SAMPLES))
        return self.level

    def ascend(self, latents: Array) -> float:
        """Search by gradients from random points and (N, nz) data, and return the new level."""
        data = (torch.from_numpy(latents) - self._centre) @ self._to_ball.T
        data = data[data.norm(dim=1) > 1e-6]
        for _ in range(_ROUNDS):
            picks = data[self._rng.integers(len(data), size=_SWEEP_SAMPLES // 4)]
            picks = picks * (self.level**0.5 / picks.norm(dim=1, keepdim=True)).clamp(max=1)
            pool = torch.cat([self._draw(_SWEEP_SAMPLES), self._placed(picks)])
            worst = self._growth(pool).argsort(descending=True)[: _PARTICLES // 2]
            starts = [pool[worst], self._draw(_PARTICLES // 2)]
            if self.lowest is not None:
                starts.append(self._lowest_point)
            self._climb(torch.cat(starts))
        return self.level

    def _climb(self, starts: torch.Tensor) -> None:
        """Turn each point to where V grows most, and move it in if V grows there, else out."""
        points, contexts = starts[:, : self._size], starts[:, self._size :]
        radius = points.norm(dim=1, keepdim=True)
        direction, heading = points / radius, torch.zeros_like(points)
        for pace in np.geomspace(0.3, 0.004, _ASCENT_STEPS):
            with torch.enable_grad():
                growth = self._growth(torch.cat([radius * direction.requires_grad_(), contexts], 1))
                (gradient,) = torch.autograd.grad(growth.sum(), direction)
            direction = direction.detach()
            gradient = gradient - direction * (gradient * direction).sum(dim=1, keepdim=True)
            heading = 0.6 * heading + 0.4 * _unit(gradient.nan_to_num(0.0, 0.0, 0.0))
            direction = _unit(direction + pace * heading)
            radius = radius * torch.where(growth[:, None] >= 0, 1 - pace / 2, 1 + pace / 4)
            # A little room above the level lets a point find its way into a deeper valley.
            radius = radius.clamp(max=(1 + pace) * self.level**0.5)

    def _growth(self, points: torch.Tensor) -> torch.Tensor:
        """Return log(V after a step / V) at N points, and note violations."""
        ball, contexts = points[:, : self._size], points[:, self._size :]
        latents = self._centre + ball @ self._from_ball.T
        images = self._step(latents, contexts) if contexts.shape[1] else self._step(latents)
        after = (images - self._centre) @ self._to_ball.T
        levels = ball.square().sum(dim=1)
        growth = (after.square().sum(dim=1) / levels).log()
        level, index = torch.where(growth < 0, torch.inf, levels.detach()).min(dim=0)
        if level < self.level:
            self.level, self._lowest_point = float(level), points[index, None].detach()
            found = (part[index].detach().numpy().copy() for part in (latents, contexts))
            self.lowest = Violation(self.level, *found)
        return growth

    def _draw(self, count: int) -> torch.Tensor:
        """Return points below the level, even in radius: even in volume would leave a hollow."""
        direction = _unit(torch.from_numpy(self._rng.normal(size=(count, self._size))))
        radius = self._rng.uniform(0.01, 1, (count, 1)) * self.level**0.5
        return self._placed(direction * torch.from_numpy(radius))

    def _placed(self, ball: torch.Tensor) -> torch.Tensor:
        contexts = self._contexts[self._rng.integers(len(self._contexts), size=len(ball))]
        return torch.cat([ball, contexts], dim=1)


def _unit(vectors: torch.Tensor) -> torch.Tensor:
    return torch.nn.functional.normalize(vectors, dim=1)
