"""The paper's seven losses and a family's two, with one pass of the decoder for all of them."""

import torch
from torch import nn

from halo_rom.model.gait_model import CORRECTION_UNIT
from halo_train.recipe import Recipe
from halo_train.rom.batches import Windows
from halo_train.rom.networks import ReducedModel

WEIGHT_DECAY = 1e-6
_FIRST_LANDING, _LANDING_GROWTH = 0.02, 0.8
"""A landing's error is measured in units of 2 cm, times the step's number to this power."""


def model_losses(model: ReducedModel, batch: Windows, recipe: Recipe) -> dict[str, torch.Tensor]:
    """Return each weighted loss by name. They sum over features and average over states."""
    windows, present, width = batch.rows, batch.present, model.width
    length = windows.shape[1]
    encoded = min(recipe.encoded or length, length)
    views = model.along(model.infer(batch.history), length)
    latent = model.encode(windows[:, :encoded], views[:, :encoded])
    stepped = model.advance(latent[:, :-1], views[:, : encoded - 1])
    # The first step of the long prediction is the first single step, so it is decoded once.
    parts = [(latent, views[:, :encoded]), (stepped, views[:, 1:encoded])]
    if length > 2:
        even = views[:, 0, : model.shape.even]
        parts.append((model.latent_map.unroll(stepped[:, 0], even, length - 2), views[:, 2:]))
    if model.shape.history:
        parts.append((0 * latent[:, :2], views[:, -2:]))
    decoded = model.decode(*(torch.cat(column, dim=1) for column in zip(*parts, strict=True)))
    rebuilt, ahead, far, gait = decoded.tensor_split(
        [encoded, 2 * encoded - 1, 2 * encoded + length - 3], dim=1
    )
    path = torch.cat([rebuilt[:, :1], ahead[:, :1], far], dim=1)

    def error(true: torch.Tensor, guess: torch.Tensor, first: int) -> torch.Tensor:
        gap = (true - guess[..., : true.shape[-1]]).float()
        size = gap.square().sum(dim=-1) if recipe.squared else torch.linalg.vector_norm(gap, dim=-1)
        return _mean(size, present[:, first:][:, : true.shape[1]])

    weights = [layer.weight for layer in model.modules() if isinstance(layer, nn.Linear)]
    losses = {
        "rec_x": recipe.reconstruction_weight * error(windows[:, :encoded], rebuilt, 0),
        "fwd": recipe.latent_weight * error(latent[:, 1:], stepped, 1),
        "bck": recipe.reconstruction_weight * error(windows[:, 1:encoded], ahead, 1),
        "pred": recipe.prediction_weight * error(windows[:, 1:], path[:, 1:], 1),
        "reg": WEIGHT_DECAY * torch.stack([weight.square().sum() for weight in weights]).sum(),
    }
    if not recipe.margin_weight:  # Else the region's boundary gives the latent space its scale.
        losses["rec_z"] = error(latent, model.encode(rebuilt[..., :width], views[:, :encoded]), 0)
        losses["iso"] = _whitening(latent.flatten(0, 1), present[:, :encoded].reshape(-1, 1))
    if model.shape.history:
        # The context's fixed point is the gait that the robot settles into, pushed or not.
        losses["gait"] = recipe.gait_weight * error(windows[:, -2:], gait, length - 2)
        missed = _landing_errors(batch, path[..., :width], path[..., width:])
        losses["landing"] = recipe.landing_weight * _mean(missed, present[:, 1:])
    return losses


def _landing_errors(batch: Windows, rows: torch.Tensor, corrections: torch.Tensor) -> torch.Tensor:
    """Chain the steps as `GaitModel.forecast` does, mirrored so that a left foot lands first."""
    steps = torch.cat([batch.rows[:, :1], rows[:, 1:]], dim=1)[..., -4:-1]
    fixes = torch.cat([corrections[:, :1, 3:], corrections[:, 1:, :3]], dim=1)
    x, y, turn = (steps * batch.step_scale + batch.step_mean + CORRECTION_UNIT * fixes).unbind(-1)
    number = torch.arange(x.shape[1], device=x.device)
    y, turn = (value * (1 - 2 * (number % 2)) for value in (y, turn))
    heading = turn.cumsum(dim=1) - turn
    cos, sin = heading.cos(), heading.sin()
    places = torch.stack([cos * x - sin * y, sin * x + cos * y], dim=-1).cumsum(dim=1)
    distance: torch.Tensor = torch.linalg.vector_norm(places[:, 1:] - batch.landings, dim=-1)
    return distance / (_FIRST_LANDING * number[1:] ** _LANDING_GROWTH)


def _mean(values: torch.Tensor, present: torch.Tensor) -> torch.Tensor:
    return (values * present).sum() / present.sum().clamp(min=1)


def _whitening(latent: torch.Tensor, present: torch.Tensor) -> torch.Tensor:
    share = present / present.sum()
    centred = latent.float() - (share * latent).sum(dim=0)
    covariance = centred.T @ (share * centred)
    return (torch.eye(len(covariance), device=latent.device) - covariance).square().sum()
