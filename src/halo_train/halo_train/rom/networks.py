"""The paper's three networks. They work on normalised states."""

from collections.abc import Sequence
from itertools import pairwise

import torch
from torch import nn


def _perceptron(sizes: Sequence[int]) -> nn.Sequential:
    layers: list[nn.Module] = []
    for inputs, outputs in pairwise(sizes):
        layers += [nn.Linear(inputs, outputs), nn.SiLU()]
    return nn.Sequential(*layers[:-1])


class LatentMap(nn.Module):
    """The residual map g(z) = z + layers(z)."""

    def __init__(self, size: int, hidden: Sequence[int]) -> None:
        super().__init__()
        self.layers = _perceptron([size, *hidden, size])

    def forward(self, latent: torch.Tensor) -> torch.Tensor:
        """Return the (..., nz) latent states at the next return."""
        change: torch.Tensor = self.layers(latent)
        return latent + change


class ReducedModel(nn.Module):
    """An encoder, its mirror image as the decoder, and the latent map."""

    def __init__(
        self, state_size: int, latent_size: int, hidden: Sequence[int], map_hidden: Sequence[int]
    ) -> None:
        super().__init__()
        self.latent_size = latent_size
        self.encoder = _perceptron([state_size, *hidden, latent_size])
        self.decoder = _perceptron([latent_size, *reversed(hidden), state_size])
        self.latent_map = LatentMap(latent_size, map_hidden)

    def unroll(self, latent: torch.Tensor, steps: int) -> torch.Tensor:
        """Return the (B, steps, nz) returns that follow (B, nz) latent states."""
        path = []
        for _ in range(steps):
            latent = self.latent_map(latent)
            path.append(latent)
        return torch.stack(path, dim=1)
