"""The paper's three networks. They work on normalised states."""

from collections.abc import Sequence

import torch
from torch import nn

from halo_train.analysis.latent_map import LatentMap, perceptron


class ReducedModel(nn.Module):
    """An encoder, its mirror image as the decoder, and the latent map."""

    def __init__(
        self, state_size: int, latent_size: int, hidden: Sequence[int], map_hidden: Sequence[int]
    ) -> None:
        super().__init__()
        self.latent_size = latent_size
        self.encoder = perceptron([state_size, *hidden, latent_size])
        self.decoder = perceptron([latent_size, *reversed(hidden), state_size])
        self.latent_map = LatentMap(latent_size, map_hidden)

    def unroll(self, latent: torch.Tensor, steps: int) -> torch.Tensor:
        """Return the (B, steps, nz) returns that follow (B, nz) latent states."""
        path = []
        for _ in range(steps):
            latent = self.latent_map(latent)
            path.append(latent)
        return torch.stack(path, dim=1)
