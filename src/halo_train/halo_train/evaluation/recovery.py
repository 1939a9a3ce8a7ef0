"""How much of the real recoveries a region covers, and how many falls it lets through."""

from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_rom.model.region import Region
from halo_train.intervals import rate
from halo_train.rom.view import View


def recovery_scores(view: View, fell: Array) -> dict[str, Any]:
    """Score trials of one push each, of which (T,) `fell`.

    `recovery_inside_rate` is the share of the survivors with no touchdown outside the region, and
    `falls_without_exit_rate` that of the falls. `inside_fall_rate` is the share that fall, of the
    trials that first land inside after the push.
    """
    returns, own = view.returns, view.bundle.region

    def all_inside(region: Region) -> Array:
        return ~np.isin(np.arange(len(fell)), returns.trial[region.ratio(view.latent) > 1])

    lands_inside = returns.pushed & (returns.order == 0) & (own.ratio(view.latent) <= 1)
    scores = {
        **rate("recovery_inside_rate", all_inside(own)[~fell]),
        **rate("inside_fall_rate", fell[returns.trial[lands_inside]]),
        **rate("falls_without_exit_rate", all_inside(own)[fell]),
        **rate("push_fall_rate", fell),
    }
    if (paper := paper_region(own)) is not None:
        scores |= rate("paper_recovery_inside_rate", all_inside(paper)[~fell])
    return scores


def paper_region(region: Region) -> Region | None:
    """Return the paper's estimate for the same map: Lyapunov's equation, and c* by sampling."""
    paper = region.details.get("paper")
    return (
        Region(region.z_star, np.array(paper["P"]), paper["c_star"], "sampled") if paper else None
    )
