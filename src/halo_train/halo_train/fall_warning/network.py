"""Trains the fall network and writes it as ONNX."""

import numpy as np
import torch
from torch import nn

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.progress import Progress, silent
from halo_train.fall_warning.examples import HORIZONS, Examples
from halo_train.onnx_graph import Graph
from halo_train.threads import one_thread

_HIDDEN = (128, 64)
_EPOCHS, _FEWEST_STEPS, _BATCH = 12, 300, 512
_LEARNING_RATE, _WEIGHT_DECAY = 3e-3, 0.1
_INPUT_NOISE = 0.2
"""In standard deviations of each feature. It keeps the network off one simulator's details."""
_INPUT_LIMIT = 5.0
_SIGN_WEIGHT = 0.3


@one_thread()
def train_network(examples: Examples, seed: int, progress: Progress = silent) -> bytes:
    """Return an ONNX model from "features" to the log-odds of a fall."""
    mean, gain = _standardiser(examples.features)
    inputs = torch.from_numpy(examples.features - mean).mul_(torch.from_numpy(gain))
    inputs.clamp_(-_INPUT_LIMIT, _INPUT_LIMIT)
    sign_mean, sign_gain = _standardiser(examples.signs_ahead)
    signs = torch.tensor((examples.signs_ahead - sign_mean) * sign_gain, dtype=torch.float32)
    falls = torch.tensor(examples.falls, dtype=torch.float32)
    weights = torch.tensor(examples.weights / examples.weights.mean(), dtype=torch.float32)
    steps = max(_FEWEST_STEPS, _EPOCHS * len(inputs) // _BATCH)
    with torch.random.fork_rng([]):
        torch.manual_seed(seed)
        first, second = _HIDDEN
        body = nn.Sequential(
            nn.Linear(len(mean), first), nn.SiLU(), nn.Linear(first, second), nn.SiLU()
        )
        warning, teaching = (
            nn.Linear(second, 1),
            nn.Linear(second, len(HORIZONS) - 1 + len(sign_mean)),
        )
        parameters = nn.ModuleList([body, warning, teaching]).parameters()
        optimiser = torch.optim.AdamW(parameters, weight_decay=_WEIGHT_DECAY, fused=True)
        schedule = torch.optim.lr_scheduler.OneCycleLR(
            optimiser, _LEARNING_RATE, steps, pct_start=0.1
        )
        # Drawing fresh noise would take as long as the rest of a step.
        noise = _INPUT_NOISE * torch.randn(16 * _BATCH, len(mean))
        for step in range(1, steps + 1):
            batch, start = (
                torch.randint(len(inputs), (_BATCH,)),
                int(torch.randint(15 * _BATCH, ())),
            )
            hidden = body(inputs[batch] + noise[start : start + _BATCH])
            output = torch.cat([warning(hidden), teaching(hidden)], dim=1)
            odds, ahead = output[:, : len(HORIZONS)], output[:, len(HORIZONS) :]
            wrong = nn.functional.binary_cross_entropy_with_logits(
                odds, falls[batch], reduction="none"
            )
            off = nn.functional.smooth_l1_loss(ahead, signs[batch], reduction="none", beta=0.2)
            losses = wrong[:, 0] + wrong[:, 1:].mean(dim=1) + _SIGN_WEIGHT * off.sum(dim=1)
            optimiser.zero_grad()
            (weights[batch] * losses).mean().backward()
            optimiser.step()
            schedule.step()
            progress("Training the fall network", step, steps)
    graph = Graph()
    scaled = graph.op("Mul", graph.op("Sub", "features", mean), gain)
    value = graph.layers(graph.op("Clip", scaled, -_INPUT_LIMIT, _INPUT_LIMIT), [*body, warning])
    return graph.serialise({"features": len(mean)}, {"log_odds": (value, 1)})


def _standardiser(values: Array) -> tuple[Array, Array]:
    """Return the mean, and a gain that gives unit spread, or 0 for what never varies."""
    sample = values[:: 1 + len(values) // 50_000].astype(float)
    spread = sample.std(axis=0)
    gain = np.where(spread > 1e-6, 1 / np.maximum(spread, 1e-6), 0)
    return sample.mean(axis=0).astype(np.float32), gain.astype(np.float32)
