"""What a test found out about one subject."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import stats

from halo_impact_detector.common.arrays import Array
from halo_train.intervals import rate


@dataclass(frozen=True)
class Findings:
    """Entries of the verdict, and the trials behind them."""

    entries: dict[str, Any]
    scores: dict[str, Array] = field(default_factory=dict)
    """By a measure's key, one value a trial: true or false, or a number. Higher is better.

    Subjects of one rig have the same trials in the same order."""


def mean_figure(values: Array, least: float = -np.inf) -> dict[str, Any]:
    """Return the mean of the finite values, with Student's 95% interval."""
    values = values[np.isfinite(values)]
    if len(values) < 2:
        return {"value": float(values[0]) if len(values) else None, "interval": None}
    mean, margin = values.mean(), stats.t.ppf(0.975, len(values) - 1) * stats.sem(values)
    return {"value": float(mean), "interval": [max(mean - margin, least), mean + margin]}


def rate_figure(outcomes: Array) -> dict[str, Any]:
    """Return the share of true outcomes, with Wilson's 95% interval."""
    return dict(zip(("value", "interval"), rate("share", outcomes).values(), strict=True))
