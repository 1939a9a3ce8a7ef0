"""Disjoint training, validation and test data."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from halo_impact_detector.common.errors import HaloError
from halo_rom.model.legs import Soles
from halo_train.data.dataset import Dataset
from halo_train.rollouts.record import Trial
from halo_train.rom.returns import find_returns

_TRIAL_CUTS = (0.8, 0.9)
_TIME_CUTS = (0.7, 0.85)
_MANY_TRIALS = 20
_GUARD = 2
"""Touchdowns dropped after a cut in time, since neighbouring steps are alike."""
LEAST_PAIRS = 24


class Splits:
    """The returns of the three splits. The arguments after `seed` are those of `find_returns`."""

    def __init__(
        self, datasets: Sequence[Dataset], seed: int, stride: int, skip: int, soles: Soles | None
    ) -> None:
        parts, feet = split_trials(datasets, seed), len(datasets[0].space.feet)
        splits = [find_returns(trials, feet, stride, skip, soles) for trials in parts if trials]
        pairs = [int((returns.following > 0).sum()) for returns in splits]
        if len(pairs) < 3 or sum(pairs) < LEAST_PAIRS or min(pairs) < 2:
            raise HaloError(
                f"The data has only {sum(pairs)} pairs of consecutive clean steps, and fitting "
                f"takes {LEAST_PAIRS}, spread over its length. Record two minutes of walking."
            )
        self.training_trials, (self.train, self.validation, self.test) = parts[0], splits
        more = [trial for dataset in datasets for trial in dataset.held_out]
        self.held_out = find_returns(parts[1] + parts[2] + more, feet, stride, skip, soles)
        """All that does not train. It sets thresholds, which the test errors do not use."""
        self.longest_window = min(int(returns.following.max()) + 1 for returns in splits)


def split_trials(datasets: Sequence[Dataset], seed: int) -> list[list[Trial]]:
    """Return the three splits: whole trials where there are many, and else stretches of time."""
    splits: list[list[Trial]] = [[], [], []]
    rng = np.random.default_rng(seed)
    for dataset in datasets:
        trials = dataset.trials
        if len(trials) >= _MANY_TRIALS and dataset.info.get("source") != "recorded":
            cuts = [round(cut * len(trials)) for cut in _TRIAL_CUTS]
            for split, chosen in zip(
                splits, np.split(rng.permutation(len(trials)), cuts), strict=True
            ):
                split += [trials[index] for index in chosen]
            continue
        ends = np.cumsum([0] + [len(trial.touchdowns) for trial in trials])
        first, second = (round(cut * ends[-1]) for cut in _TIME_CUTS)
        stretches = ((0, first), (first + _GUARD, second), (second + _GUARD, ends[-1]))
        for split, (start, stop) in zip(splits, stretches, strict=True):
            for trial, offset in zip(trials, ends, strict=False):
                rows = slice(max(start - offset, 0), max(stop - offset, 0))
                split.append(
                    replace(trial, touchdowns=trial.touchdowns[rows], truth=trial.truth[rows])
                )
    return splits
