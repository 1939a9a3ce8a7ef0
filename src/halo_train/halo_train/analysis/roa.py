"""The region of attraction of a latent map: fixed point, Lyapunov function and level."""

import copy
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.linalg
import torch

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_rom.model.region import Region
from halo_train.analysis.fixed_point import find_fixed_point, jacobians
from halo_train.analysis.latent_map import LatentMap
from halo_train.analysis.search import LevelSearch
from halo_train.analysis.verifier import BACK_OFF, MAX_BOXES, MAX_DIMENSIONS, Proof, verify

_DATA_SHARE = 0.999
_DATA_REACH = 2.0
"""No axis of the region is longer than this many times the data's distance from z*."""


def find_region(
    latent_map: LatentMap,
    latents: Array,
    *,
    contexts: Array | None = None,
    shape: Array | None = None,
    limit: float | None = None,
    prove: bool = True,
    seed: int = 0,
    max_boxes: int = MAX_BOXES,
) -> Region:
    """Return the largest sublevel set found on which V decreases under the map.

    Args:
        latent_map: the map to analyse. It is left as it is.
        latents: (N, nz) encoded training states. They place the fixed point and bound the region.
        contexts: (M, nc) for an anchored family of maps. The search for counterexamples covers
            them all. The first is the usual gait's, which the rest of the analysis is about.
        shape: a (nz, nz) P to use in place of the Lyapunov equation's.
        limit: a cap on c*. It is a level of `shape` if there is one, and is dropped with it.
        prove: whether to run the verifier, which takes up to `MAX_DIMENSIONS` dimensions.
        seed: seeds the sampling and the search.
        max_boxes: the verifier's work limit.
    """
    latents = np.asarray(latents, float)
    latents = latents[np.isfinite(latents).all(axis=1)]
    if not len(latents):
        raise HaloError("The encoder gives no finite latent state. Fit again on finite data.")
    family = copy.deepcopy(latent_map).cpu().double().requires_grad_(False)
    step = family.at(None if contexts is None else torch.from_numpy(contexts[0]))
    size, centre = latents.shape[1], find_fixed_point(step, latents)
    if centre is None:
        note = "The latent map has no fixed point within the data, so there is no region."
        return Region(np.median(latents, axis=0), np.eye(size), 0.0, "none", note)
    jacobian = jacobians(step, torch.from_numpy(centre)[None])[0].numpy()
    eigenvalues = sorted(np.linalg.eigvals(jacobian), key=abs, reverse=True)
    details: dict[str, Any] = {
        "eigenvalues": [[float(value.real), float(value.imag)] for value in eigenvalues],
        "spectral_radius": float(abs(eigenvalues[0])),
    }
    if details["spectral_radius"] >= 1 - 1e-6:
        note = (
            f"The latent map's fixed point is unstable (an eigenvalue has modulus "
            f"{details['spectral_radius']:.3f}), so there is no region."
        )
        return Region(centre, np.eye(size), 0.0, "none", note, details)

    def sampled(form: Array) -> tuple[LevelSearch, float]:
        search = LevelSearch(step, centre, form, _data_level(latents - centre, form), seed)
        return search, search.sample()

    form = _symmetric(scipy.linalg.solve_discrete_lyapunov(jacobian.T, np.eye(size)))
    search, level = sampled(form)
    details |= {"paper": {"P": form.tolist(), "c_star": level}, "shape": "lyapunov"}
    note = ""
    if shape is not None and _decreased(np.asarray(shape, float), jacobian):
        form, details["shape"] = _symmetric(np.asarray(shape, float)), "given"
        search, level = sampled(form)
    elif shape is not None:
        note, limit = "The linearised map does not decrease the given P, so P is the paper's.", None
    details["sampled"] = level
    if contexts is not None and contexts.size:
        search = LevelSearch(family, centre, form, level, seed, contexts)
    details["searched"] = search.ascend(latents)
    caps = {"data": _data_level(latents - centre, form)}
    if search.lowest is not None:
        caps["counterexample"] = BACK_OFF * search.level
    if limit is not None:
        caps["limit"] = float(limit)
    details["bounded_by"] = min(caps, key=lambda name: caps[name])
    level = min(caps.values())
    if not level > 0:
        note = f"The {details['bounded_by']} leaves no room around the fixed point for a region."
        return Region(centre, form, 0.0, "none", note, details)
    region = Region(centre, form, level, "searched", note, details)
    if prove and size <= MAX_DIMENSIONS and not latent_map.context_size:
        return _with_proof(region, verify(step.layers, centre, form, level, max_boxes))
    return region


def _with_proof(region: Region, proof: Proof) -> Region:
    """Return the part of the region that is proved, or all of it as searched if none is."""
    found = proof.counterexample
    details = dict(region.details)
    details["proof"] = {
        "outcome": proof.outcome,
        "asked": region.c_star,
        "level": proof.level,
        "boxes": proof.boxes,
        "floor": proof.floor,
        "counterexample": found.latent.tolist() if found else None,
    }
    level, method, note = proof.level, "proved", ""
    if proof.level <= proof.floor:
        level, method = BACK_OFF * found.level if found else region.c_star, "searched"
        note = "The verifier could prove no level."
    elif proof.outcome != "proved":
        cause = "found a counterexample" if found else "ran out of work"
        note = f"The verifier {cause} below the searched level of {region.c_star:.4g}."
        details["bounded_by"] = "proof"
    note = f"{region.note} {note}".strip()
    return replace(region, c_star=level, method=method, note=note, details=details)


def _data_level(offsets: Array, form: Array) -> float:
    """Return the highest level that (N, nz) offsets from z* support. Beyond, the map is a guess."""
    enclosing = np.quantile(np.sum(offsets @ form * offsets, axis=1), _DATA_SHARE)
    reach = _DATA_REACH * np.quantile(np.linalg.norm(offsets, axis=1), _DATA_SHARE)
    return float(min(enclosing, np.linalg.eigvalsh(form)[0] * reach**2))


def _decreased(form: Array, jacobian: Array) -> bool:
    """Return whether z' P z is a Lyapunov function of the linearised map."""
    if form.shape != jacobian.shape or not np.isfinite(form).all():
        return False
    form = _symmetric(form)
    return bool(np.linalg.eigvalsh([form, form - jacobian.T @ form @ jacobian]).min() > 0)


def _symmetric(matrix: Array) -> Array:
    return (matrix + matrix.T) / 2
