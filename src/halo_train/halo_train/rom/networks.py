"""The paper's three networks and the context's. `GaitModel` runs the same from ONNX files."""

from collections.abc import Sequence
from typing import NamedTuple

import torch
from torch import nn
from torch.nn import functional

from halo_rom.model.context import ContextShape
from halo_train.analysis.latent_map import LatentMap, perceptron

CORRECTIONS = 6
"""The decoder's outputs after the row, in a model with landings."""


class History(NamedTuple):
    """What a context is inferred from, for B touchdowns."""

    inputs: torch.Tensor
    """From `ContextShape.inputs`. Its last column is the foot's sign."""
    followed: torch.Tensor
    """(B, H, followed) the ends of the rows."""
    sides: torch.Tensor
    """(B, H)"""


class ReducedModel(nn.Module):
    """An encoder, its mirror image as the decoder, and the latent map, on normalised rows."""

    def __init__(
        self,
        width: int,
        latent_size: int,
        hidden: Sequence[int],
        map_hidden: Sequence[int],
        shape: ContextShape | None = None,
        context_hidden: Sequence[int] = (),
        *,
        anchored: bool = False,
    ) -> None:
        super().__init__()
        self.width, self.latent_size = width, latent_size
        self.shape = shape = shape or ContextShape()
        outputs = width + CORRECTIONS * bool(shape.history)
        self.encoder = perceptron([width + shape.learned, *hidden, latent_size])
        self.decoder = perceptron([latent_size + shape.learned, *reversed(hidden), outputs])
        self.latent_map = LatentMap(latent_size, map_hidden, shape.even, anchored=anchored)
        sizes = [shape.input_size(width), *context_hidden, shape.learned - 1 + shape.history]
        self.context = perceptron(sizes if shape.history else [])

    def infer(self, history: History) -> torch.Tensor:
        """Return the (B, nc) contexts."""
        if not self.shape.history:
            return history.inputs[:, :0]
        output, sides = self.context(history.inputs), history.sides
        learned, votes = output.split([self.shape.learned - 1, self.shape.history], dim=1)
        weights = votes.clamp(-20, 20).exp()[:, None] * torch.stack([sides > 0, sides < 0], dim=1)
        references = (weights / (weights.sum(dim=2, keepdim=True) + 1)) @ history.followed
        return torch.cat([learned.tanh(), history.inputs[:, -1:], references.flatten(1)], dim=1)

    def along(self, context: torch.Tensor, length: int) -> torch.Tensor:
        """Return (B, length, nc): the contexts as each return's foot sees them."""
        index, sign = self.shape.mirror
        views = torch.stack([context, context.new_tensor(sign) * context[:, index]], dim=1)
        return views.repeat(1, (length + 1) // 2, 1)[:, :length]

    def encode(self, rows: torch.Tensor, context: torch.Tensor) -> torch.Tensor:
        """Return the (..., nz) latent states of (..., n) rows."""
        parts = [rows - self._reference(context), context[..., : self.shape.learned]]
        latent: torch.Tensor = self.encoder(torch.cat(parts, dim=-1))
        return latent

    def advance(self, latent: torch.Tensor, context: torch.Tensor) -> torch.Tensor:
        """Return the (..., nz) latent states at the next return."""
        following: torch.Tensor = self.latent_map(latent, context[..., : self.shape.even])
        return following

    def decode(self, latent: torch.Tensor, context: torch.Tensor) -> torch.Tensor:
        """Return (..., n) rows, followed by the corrections if the model has landings."""
        output = self.decoder(torch.cat([latent, context[..., : self.shape.learned]], dim=-1))
        spare = output.shape[-1] - self.width
        decoded: torch.Tensor = output + functional.pad(self._reference(context), (0, spare))
        return decoded

    def _reference(self, context: torch.Tensor) -> torch.Tensor:
        first, count = self.shape.learned, self.shape.followed
        return functional.pad(context[..., first : first + count], (self.width - count, 0))
