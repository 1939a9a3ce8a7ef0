"""The latent Poincare map, which the analysis takes and the fit trains."""

from collections.abc import Sequence
from itertools import pairwise

import torch
from torch import nn


def perceptron(sizes: Sequence[int]) -> nn.Sequential:
    """Return linear layers of these widths, with a swish between each two."""
    layers: list[nn.Module] = []
    for inputs, outputs in pairwise(sizes):
        layers += [nn.Linear(inputs, outputs), nn.SiLU()]
    return nn.Sequential(*layers[:-1])


class LatentMap(nn.Module):
    """The residual map g(z) = z + layers(z)."""

    def __init__(self, size: int, hidden: Sequence[int]) -> None:
        super().__init__()
        self.layers = perceptron([size, *hidden, size])

    def forward(self, latent: torch.Tensor) -> torch.Tensor:
        """Return the (..., nz) latent states at the next return."""
        change: torch.Tensor = self.layers(latent)
        return latent + change
