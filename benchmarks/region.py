"""Check a bundle's region again from its stored weights, and time the search and the proof.

python benchmarks/region.py paddle_ball hopper g1

CPU times are also given in forward passes of one state through the map, batched, in the same run.
It exits with 1 if a region does not hold.
"""

import argparse
import sys
import time

import numpy as np
import torch

from halo_rom.model.bundle import load_bundle
from halo_train.analysis.search import LevelSearch
from halo_train.analysis.verifier import MAX_DIMENSIONS, verify
from halo_train.rom.export import stored_map

REACH = 100
"""The search looks for counterexamples up to this multiple of c*."""


def timed(work, *arguments):
    """Return what `work` returns, and its CPU seconds."""
    start = time.process_time()
    return work(*arguments), time.process_time() - start


def check(source, seed):
    """Print one bundle's figures, and return whether its region holds."""
    bundle = load_bundle(source)
    region, rng = bundle.region, np.random.default_rng(seed)
    print(f"{source}: {len(region.z_star)} dimensions, c* = {region.c_star:.4g}, {region.method}")
    if region.method in ("none", "envelope"):
        return True
    step = stored_map(bundle).double().requires_grad_(False)
    inside = region.sample(1000, rng)
    forward = timed(lambda: [step(torch.from_numpy(inside)) for _ in range(50)])[1] / 50_000

    def cost(seconds):
        return f"{seconds:.2f} s, {seconds / forward:,.0f} forward passes"

    search = LevelSearch(step, region.z_star, region.P, REACH * region.c_star, seed)
    for name, work in (("sampling", search.sample), ("search", lambda: search.ascend(inside))):
        level, seconds = timed(work)
        found = f"{level / region.c_star:.3g} c*" if search.lowest else f"none up to {REACH} c*"
        print(f"  lowest counterexample by {name}: {found} ({cost(seconds)})")
    if len(region.z_star) > MAX_DIMENSIONS:
        return search.level > region.c_star
    proof, seconds = timed(verify, step.layers, region.z_star, region.P, region.c_star)
    print(f"  {proof.outcome} in {proof.boxes:,} boxes, floor {proof.floor:.0e} ({cost(seconds)})")
    return proof.outcome == "proved" or (region.method != "proved" and search.level > region.c_star)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bundles", nargs="+", metavar="DIR")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    torch.set_num_threads(1)
    holds = [check(source, args.seed) for source in args.bundles]
    sys.exit(not all(holds))
