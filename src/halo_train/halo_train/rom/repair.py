"""Feeds the gradient search's counterexamples back into the latent map."""

import copy

import numpy as np
import torch

from halo_impact_detector.common.arrays import Array
from halo_rom.model.region import Region
from halo_train.analysis.latent_map import LatentMap
from halo_train.analysis.search import LevelSearch

_ROUNDS, _CLEAN_ROUNDS, _STEPS, _BATCH = 20, 3, 60, 256
_SUSPECT, _WANTED = 0.97, 0.88
"""States whose V shrinks to more than the first share are trained towards the second."""
_HEADROOM, _NEAREST = 1.1, 1e-4
_KEEP_WEIGHT = 3.0


def repair(
    latent_map: LatentMap, region: Region, latents: Array, contexts: Array, seed: int
) -> None:
    """Adjust an anchored map until searches find that V decreases throughout a ball, or give up.

    Training leaves a few narrow spikes, and the lowest would set c*. Elsewhere, and above all at
    the data's (N, nz) `latents` in their (N, nc) `contexts`, the map is held to what it was.
    """
    original, rng = copy.deepcopy(latent_map).requires_grad_(False), np.random.default_rng(seed)
    optimiser = torch.optim.Adam(latent_map.parameters(), 5e-5)
    data = np.hstack([latents, contexts])
    found, clean = data[:0], 0
    for _ in range(_ROUNDS):
        suspects = _suspects(latent_map, region, latents, contexts, rng)
        clean = 0 if len(suspects) else clean + 1
        if clean == _CLEAN_ROUNDS:
            return
        found = np.vstack([found, rng.permutation(suspects)[:_BATCH]])
        for _ in range(0 if clean else _STEPS):
            wrong, kept = (rows[rng.integers(len(rows), size=_BATCH)] for rows in (found, data))
            optimiser.zero_grad()
            _loss(latent_map, original, wrong, kept).backward()  # type: ignore[no-untyped-call]
            optimiser.step()


def _suspects(
    latent_map: LatentMap, region: Region, latents: Array, contexts: Array, rng: np.random.Generator
) -> Array:
    """Search once, and return each state and context on the way at which V barely shrinks."""
    step = copy.deepcopy(latent_map).double().requires_grad_(False)
    level, seen = _HEADROOM * region.c_star, []

    def watched(*inputs: torch.Tensor) -> torch.Tensor:
        images: torch.Tensor = step(*inputs)
        before, after = (region.value(t.detach().numpy()) for t in (inputs[0], images))
        suspect = (before > 0) & (before < level) & (after > _SUSPECT * before)
        seen.append(torch.cat(inputs, dim=1).detach().numpy()[suspect])
        return images

    seed = int(rng.integers(2**31))
    LevelSearch(watched, region.z_star, region.P, level, seed, contexts).ascend(latents)
    found, size = np.vstack(seen), latent_map.size
    # A search can run into z*, where float32 cannot tell V from 0. There only direction matters.
    found[:, :size] *= np.sqrt(_NEAREST * level / region.value(found[:, :size])).clip(1)[:, None]
    return found


def _loss(latent_map: LatentMap, original: LatentMap, wrong: Array, kept: Array) -> torch.Tensor:
    suspects, anchors = (
        torch.tensor(rows, dtype=torch.float32).tensor_split([latent_map.size], dim=1)
        for rows in (wrong, kept)
    )
    growth = latent_map(*suspects).square().sum(dim=1) / suspects[0].square().sum(dim=1)
    drift = (latent_map(*anchors) - original(*anchors)).square().sum(dim=1)
    loss: torch.Tensor = (growth - _WANTED).relu().mean() + _KEEP_WEIGHT * drift.mean()
    return loss
