"""Makes a policy left-right symmetric by construction."""

import numpy as np
import torch
from torch import nn

from halo_train.onnx_graph import Graph
from halo_train.rl.task import Mirror


class Symmetric(nn.Module):
    """The mean of a network's action and of its mirrored action for the mirrored observation.

    Training on mirrored samples would cost as much, and leave a limp.
    """

    observation_mirror: torch.Tensor
    action_mirror: torch.Tensor

    def __init__(self, layers: nn.Sequential, observation: Mirror, action: Mirror) -> None:
        super().__init__()
        self.layers, weight = layers, next(layers.parameters())
        for name, mirror in (("observation_mirror", observation), ("action_mirror", action)):
            matrix = np.eye(len(mirror.index))[:, mirror.index] * mirror.sign
            self.register_buffer(name, weight.new_tensor(matrix), persistent=False)

    def forward(self, observation: torch.Tensor) -> torch.Tensor:
        """Return (B, A) actions for (B, N) observations."""
        image = self.layers(observation @ self.observation_mirror) @ self.action_mirror
        action: torch.Tensor = (self.layers(observation) + image) / 2
        return action

    def add_to(self, graph: Graph, observation: str) -> str:
        """Write the same computation into an ONNX graph."""
        mirrored = graph.op("MatMul", observation, self.observation_mirror.cpu().numpy())
        image = graph.layers(mirrored, self.layers)
        image = graph.op("MatMul", image, self.action_mirror.cpu().numpy())
        return graph.op("Mul", graph.op("Add", graph.layers(observation, self.layers), image), 0.5)
