"""Rates with confidence intervals."""

import math
from typing import Any

import numpy as np
from scipy.stats import beta, binomtest

from halo_impact_detector.common.arrays import Array


def rate(name: str, outcomes: Array) -> dict[str, Any]:
    """Return the share of true outcomes and its 95% Wilson interval, or None for no outcome."""
    if not len(outcomes):
        return {name: None, f"{name}_interval": None}
    interval = binomtest(int(np.sum(outcomes)), len(outcomes)).proportion_ci(method="wilson")
    return {name: float(np.mean(outcomes)), f"{name}_interval": [interval.low, interval.high]}


def upper_quantile(values: np.ndarray, share: float) -> float:
    """Return the lowest of the values that lies at or above this quantile of them."""
    return float(np.sort(values)[math.ceil(share * (len(values) - 1))])


def upper_bound(hits: np.ndarray, trials: np.ndarray) -> np.ndarray:
    """Return Clopper and Pearson's one-sided 95% bounds on the true rates."""
    return np.where(hits < trials, beta.ppf(0.95, hits + 1, np.maximum(trials - hits, 1)), 1.0)
