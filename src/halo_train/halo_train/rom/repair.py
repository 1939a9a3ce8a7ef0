"""Feeds the gradient search's counterexamples back into the latent map."""

import copy
from dataclasses import replace

import numpy as np
import torch

from halo_impact_detector.common.arrays import Array
from halo_rom.model.region import Region
from halo_train.analysis.fixed_point import find_fixed_point
from halo_train.analysis.latent_map import LatentMap
from halo_train.analysis.search import LevelSearch

_ROUNDS, _CLEAN_ROUNDS, _STEPS, _BATCH = 20, 3, 60, 256
_SUSPECT, _WANTED = 0.97, 0.88
"""States whose V shrinks to more than the first share are trained towards the second."""
_HEADROOM, _NEAREST = 1.1, 1e-6
_KEEP_WEIGHT = 3.0


def repair(latent_map: LatentMap, region: Region, latents: Array, seed: int) -> None:
    """Adjust the map until searches find that V decreases throughout `region`, or give up.

    Training leaves a few narrow spikes, and the lowest would set c*. Elsewhere, and above all at
    the (N, nz) `latents` of the data, the map is held to what it was.
    """
    original, rng = copy.deepcopy(latent_map).requires_grad_(False), np.random.default_rng(seed)
    optimiser = torch.optim.Adam(latent_map.parameters(), 5e-5)
    found, clean = np.zeros((0, len(region.z_star))), 0
    for _ in range(_ROUNDS):
        step = copy.deepcopy(latent_map).double().requires_grad_(False)
        centre = find_fixed_point(step, latents)
        if centre is None:
            return
        region = replace(region, z_star=centre)
        suspects = _suspects(step, region, latents, rng)
        clean = 0 if len(suspects) else clean + 1
        if clean == _CLEAN_ROUNDS:
            return
        found = np.vstack([found, rng.permutation(suspects)[:_BATCH]])
        for _ in range(0 if clean else _STEPS):
            wrong = found[rng.integers(len(found), size=_BATCH)]
            kept = np.vstack(
                [latents[rng.integers(len(latents), size=_BATCH)], region.sample(64, rng)]
            )
            optimiser.zero_grad()
            _loss(latent_map, original, region, wrong, kept).backward()
            optimiser.step()


def _suspects(step: LatentMap, region: Region, latents: Array, rng: np.random.Generator) -> Array:
    """Search once, and return every state on the way at which V barely shrinks."""
    level, seen = _HEADROOM * region.c_star, []

    def watched(points: torch.Tensor) -> torch.Tensor:
        images: torch.Tensor = step(points)
        before, after = (region.value(t.detach().numpy()) for t in (points, images))
        within = (before > 0) & (before < level)
        seen.append(points.detach().numpy()[within & (after > _SUSPECT * before)])
        return images

    LevelSearch(watched, region.z_star, region.P, level, int(rng.integers(2**31))).ascend(latents)
    found = np.vstack(seen)
    # A search can run into z*, where float32 cannot tell V from 0. There only direction matters.
    stretch = np.sqrt(_NEAREST * level / region.value(found)).clip(1)
    return np.asarray(found + (stretch[:, None] - 1) * (found - region.z_star))


def _loss(
    latent_map: LatentMap, original: LatentMap, region: Region, wrong: Array, kept: Array
) -> torch.Tensor:
    arrays = (region.z_star, np.linalg.cholesky(region.P), wrong, kept)
    centre, factor, suspects, anchors = (torch.tensor(a, dtype=torch.float32) for a in arrays)
    before = ((suspects - centre) @ factor).square().sum(dim=1)
    after = ((latent_map(suspects) - latent_map(centre)) @ factor).square().sum(dim=1)
    drift = (latent_map(anchors) - original(anchors)).square().sum(dim=1)
    loss: torch.Tensor = (after / before - _WANTED).relu().mean() + _KEEP_WEIGHT * drift.mean()
    return loss
