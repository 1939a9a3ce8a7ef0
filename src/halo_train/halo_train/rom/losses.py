"""The paper's seven losses, with one pass of the decoder for all of them."""

import torch
from torch import nn

from halo_train.rom.networks import ReducedModel

WEIGHT_DECAY = 1e-6


def paper_losses(
    model: ReducedModel, windows: torch.Tensor, present: torch.Tensor, *, squared: bool = True
) -> dict[str, torch.Tensor]:
    """Return each weighted loss by name. They sum over features and average over states.

    Args:
        model: the networks.
        windows: (B, K, nx) consecutive normalised returns.
        present: (B, K) 1 for a return that exists, and 0 past the end of a short trajectory.
        squared: False makes the multi-step loss a mean distance, unlike the paper's.
    """
    length = windows.shape[1]
    latent = model.encoder(windows)
    stepped = model.latent_map(latent[:, :-1])
    # The first step of the long prediction is the first single step, so it is decoded once.
    unrolled = [model.unroll(stepped[:, 0], length - 2)] if length > 2 else []
    decoded = model.decoder(torch.cat([latent, stepped, *unrolled], dim=1))
    rebuilt, ahead, far = decoded.split([length, length - 1, length - 2], dim=1)
    later, later_present = windows[:, 1:], present[:, 1:]
    missed = later - torch.cat([ahead[:, :1], far], dim=1)
    weights = [layer.weight for layer in model.modules() if isinstance(layer, nn.Linear)]
    return {
        "rec_x": _mean_square(windows - rebuilt, present),
        "rec_z": _mean_square(latent - model.encoder(rebuilt), present),
        "fwd": _mean_square(latent[:, 1:] - stepped, later_present),
        "bck": _mean_square(later - ahead, later_present),
        "pred": (_mean_square if squared else _mean_distance)(missed, later_present),
        "iso": _whitening(latent.flatten(0, 1), present.reshape(-1, 1)),
        "reg": WEIGHT_DECAY * torch.stack([weight.square().sum() for weight in weights]).sum(),
    }


def _mean_square(error: torch.Tensor, present: torch.Tensor) -> torch.Tensor:
    return (error.float().square().sum(dim=-1) * present).sum() / present.sum()


def _mean_distance(error: torch.Tensor, present: torch.Tensor) -> torch.Tensor:
    distance: torch.Tensor = torch.linalg.vector_norm(error.float(), dim=-1)
    return (distance * present).sum() / present.sum()


def _whitening(latent: torch.Tensor, present: torch.Tensor) -> torch.Tensor:
    share = present / present.sum()
    centred = latent.float() - (share * latent).sum(dim=0)
    covariance = centred.T @ (share * centred)
    return (torch.eye(len(covariance), device=latent.device) - covariance).square().sum()
