"""Disjoint training, validation and test data."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from halo_train.data.dataset import Dataset
from halo_train.rollouts.record import Trial

_TRIAL_CUTS = (0.8, 0.9)
_TIME_CUTS = (0.7, 0.85)
_MANY_TRIALS = 20
_GUARD = 2
"""Touchdowns dropped after a cut in time, since neighbouring steps are alike."""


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
                split.append(replace(trial, touchdowns=trial.touchdowns[rows]))
    return splits
