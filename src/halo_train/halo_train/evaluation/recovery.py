"""How much of the real recoveries a region covers, and how many falls it lets through."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from halo_rom.model.bundle import Bundle
from halo_rom.model.region import Region
from halo_sim.simulation.simulator import PUSH_DURATION
from halo_train.intervals import rate
from halo_train.rollouts.record import Trial


def recovery_scores(bundle: Bundle, trials: Sequence[Trial]) -> dict[str, Any]:
    """Score trials of one push each.

    `recovery_inside_rate` is the share of the survivors with no touchdown outside the region.
    `inside_fall_rate` is the share that fall, of those that first land inside after the push.
    """
    pushed = [trial for trial in trials if len(trial.pushes)]
    latent = [bundle.encode(t.touchdowns["state"], t.touchdowns["foot"]) for t in pushed]
    fell = np.array([trial.fell for trial in pushed], bool)

    def all_inside(region: Region) -> np.ndarray:
        return np.array([(region.ratio(path) <= 1).all() for path in latent], bool)

    after = [t.touchdowns["time"] > t.onset + PUSH_DURATION for t in pushed]
    firsts = [path[rows][:1] for path, rows in zip(latent, after, strict=True)]
    lands_inside = np.array([(bundle.region.ratio(first) <= 1).any() for first in firsts], bool)
    scores = {
        **rate("recovery_inside_rate", all_inside(bundle.region)[~fell]),
        **rate("inside_fall_rate", fell[lands_inside]),
        **rate("push_fall_rate", fell),
    }
    if paper := bundle.region.details.get("paper"):
        region = Region(bundle.region.z_star, np.array(paper["P"]), paper["c_star"], "sampled")
        scores |= rate("paper_recovery_inside_rate", all_inside(region)[~fell])
    return scores
