"""Trains the network that refines the predicted landings, and calibrates its 90% radii."""

from typing import NamedTuple

import numpy as np
import torch

from halo_impact_detector.common.arrays import Array
from halo_rom.model.bundle import HORIZON, Bundle
from halo_rom.model.landings import OUTPUTS, UNITS, mirror_signs
from halo_train.analysis.latent_map import perceptron
from halo_train.onnx_graph import plain_network
from halo_train.recipe import Recipe
from halo_train.rom.view import View, chunks

COVERAGE = 0.9
_BATCH = 256
_LEARNING_RATE, _WEIGHT_DECAY = 3e-3, 0.15
_MOST_TRAINING, _MOST_HELD_OUT = 200_000, 20_000
_RECOVERY, _CALM_WEIGHT = 2.0, 3.0
"""Steps more than this many seconds after a push are drawn this much more often."""
_SIDE_WEIGHT, _RADIUS_WEIGHT = 0.15, 0.6
"""Of the errors in yaw and time, and of the radii's quantile loss, beside the error in place."""


class _Design(NamedTuple):
    """How far a network may go."""

    hidden: tuple[int, ...]
    corrects: bool
    trust: float
    """Scales the share that it has learned to give the latent model's guess."""
    pull: float
    """Toward that guess, where a recovery's later landings are unknown. Few last nine steps."""


_OWN = _Design((192, 128), corrects=True, trust=1.0, pull=0.3)
_ANY = _Design((64, 32), corrects=False, trust=0.75, pull=0.0)
"""For controllers that it never saw. A correction would carry the training policies' slips over
to them, and the latent model is less right on them than it seems in training."""


def add_landing_network(bundle: Bundle, train: View, recipe: Recipe, seed: int) -> Bundle:
    """Return the bundle with the network, whose radii are not calibrated yet."""
    design, steps = _ANY if recipe.follows_gait else _OWN, 2 * recipe.steps
    returns, rng = train.returns, np.random.default_rng(seed)
    starts = np.flatnonzero(returns.following > 0)
    starts = np.sort(rng.permutation(starts)[:_MOST_TRAINING])
    parts = zip(*(_examples(train, part) for part in chunks(starts)), strict=True)
    features, gaps, misses, present = (torch.from_numpy(np.concatenate(part)) for part in parts)
    recovering = returns.since_push[starts] < _RECOVERY
    pulls = design.pull * torch.from_numpy(recovering)[:, None] * (1 - present)
    weights = np.where(recovering, 1.0, _CALM_WEIGHT)
    draws = torch.from_numpy(rng.choice(len(starts), (steps, _BATCH), p=weights / weights.sum()))
    torch.manual_seed(seed)
    network = perceptron([features.shape[1], *design.hidden, HORIZON * OUTPUTS])
    *_, weight, bias = (parameter.data for parameter in network.parameters())
    bias[::OUTPUTS] = 0.4  # The blend starts inside its range.
    used = torch.tensor([1.0, *[design.corrects] * 4, 1.0, 1.0]).repeat(HORIZON)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=_WEIGHT_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, _LEARNING_RATE, steps, pct_start=0.1)
    for batch in draws:
        output = (used * network(features[batch])).view(_BATCH, HORIZON, OUTPUTS)
        change = (1 - output[..., :1].clamp(0, 1)) * gaps[batch] + output[..., 1:5]
        losses = present[batch] * _losses(misses[batch] - change, output[..., 5:])
        loss = (losses + pulls[batch] * change[..., :2].norm(dim=2)).mean()
        optimiser.zero_grad()
        loss.backward()  # type: ignore[no-untyped-call]
        optimiser.step()
        schedule.step()
    used[::OUTPUTS] = design.trust
    weight *= used[:, None]
    bias *= used
    return bundle.updated(files={"landings.onnx": plain_network(network, "features", "landings")})


def with_calibrated_radii(held_out: View) -> Bundle:
    """Return the view's bundle with radii that hold 90% of the view's landings."""
    bundle, starts = held_out.bundle, np.flatnonzero(held_out.returns.following > 0)
    errors, radii, present = landing_errors(held_out, starts[:: 1 + len(starts) // _MOST_HELD_OUT])
    factors = np.ones((HORIZON, 2))
    for step, kept in enumerate(present.T):
        shares = errors[kept, step] / radii[kept, step]
        # Too short a recording has no run this long.
        factors[step] = np.quantile(shares, COVERAGE, axis=0) if kept.any() else factors[step - 1]
    return bundle.updated({"landings": {"radius_factors": factors * bundle.info.radius_factors}})


def landing_errors(view: View, starts: Array) -> tuple[Array, Array, Array]:
    """Return the (W, 9, 2) errors in m and s, their radii, and which (W, 9) landings exist."""
    rows, present = view.returns.windows(starts, HORIZON + 1)
    poses, radii = view.landings(starts)
    missed = poses - view.returns.landings(rows)
    errors = [np.linalg.norm(missed[..., :2], axis=2), np.abs(missed[..., 3])]
    return np.stack(errors, axis=2), radii, present[:, 1:]


def _examples(view: View, starts: Array) -> tuple[Array, ...]:
    model, history = view.bundle.landings, view.history(starts)
    chained = view.forecast(starts, HORIZON).landings
    assert chained is not None
    features, gaps = model.features(chained, model.repeated(history), history)
    rows, present = view.returns.windows(starts, HORIZON + 1)
    missed = view.returns.landings(rows) - chained
    missed[..., 2] = (missed[..., 2] + np.pi) % (2 * np.pi) - np.pi
    missed *= mirror_signs(history.feet) / UNITS
    return features, gaps.astype("f4"), missed.astype("f4"), present[:, 1:].astype("f4")


def _losses(left: torch.Tensor, log_radii: torch.Tensor) -> torch.Tensor:
    """Return the (B, 9) losses. The radii's is the pinball loss of the log of the error."""
    place, yaw, time = left[..., :2].norm(dim=2), left[..., 2].abs(), left[..., 3].abs()
    excess = (torch.stack([place, time], dim=2).detach() + 1e-3).log() - log_radii
    pinball = torch.maximum(COVERAGE * excess, (COVERAGE - 1) * excess).sum(dim=2)
    losses: torch.Tensor = place + _SIDE_WEIGHT * (yaw + time) + _RADIUS_WEIGHT * pinball
    return losses
