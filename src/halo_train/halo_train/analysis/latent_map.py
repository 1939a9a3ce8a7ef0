"""The latent Poincare map, which the analysis takes and the fit trains."""

import copy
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
    """The residual map g(z, c) = z + layers(z, c).

    An anchored one subtracts layers(0, c), so that the origin is its fixed point in every context.
    """

    def __init__(
        self, size: int, hidden: Sequence[int], context_size: int = 0, *, anchored: bool = False
    ) -> None:
        super().__init__()
        self.layers = perceptron([size + context_size, *hidden, size])
        self.size, self.context_size, self.anchored = size, context_size, anchored

    def forward(self, latent: torch.Tensor, context: torch.Tensor | None = None) -> torch.Tensor:
        """Return the (..., nz) latent states at the next return."""
        return self.unroll(latent, context, 1)[..., 0, :]

    def unroll(
        self, latent: torch.Tensor, context: torch.Tensor | None, steps: int
    ) -> torch.Tensor:
        """Return the (..., steps, nz) returns that follow (..., nz) latent states."""
        context = latent[..., :0] if context is None else context
        drift, path = self._change(0 * latent.detach(), context) if self.anchored else 0, []
        for _ in range(steps):
            latent = latent + self._change(latent, context) - drift
            path.append(latent)
        return torch.stack(path, dim=-2)

    @torch.no_grad()
    def at(self, context: torch.Tensor | None = None) -> "LatentMap":
        """Return the map in one (nc,) context, as plain layers with both folded into biases."""
        plain = copy.deepcopy(self)
        plain.context_size, plain.anchored = 0, False
        first, last = plain.layers[0], plain.layers[-1]
        assert isinstance(first, nn.Linear) and isinstance(last, nn.Linear)
        if context is not None:
            first.bias.data += first.weight[:, self.size :] @ context.to(first.bias)
            first.weight.data = first.weight[:, : self.size].clone()
        if self.anchored:
            last.bias.data -= plain.layers(torch.zeros_like(last.bias))
        return plain

    def _change(self, latent: torch.Tensor, context: torch.Tensor) -> torch.Tensor:
        change: torch.Tensor = self.layers(torch.cat([latent, context], dim=-1))
        return change
