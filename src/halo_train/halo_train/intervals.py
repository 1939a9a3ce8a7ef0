"""Rates with confidence intervals."""

from typing import Any

import numpy as np
from scipy.stats import binomtest

from halo_impact_detector.common.arrays import Array


def rate(name: str, outcomes: Array) -> dict[str, Any]:
    """Return the share of true outcomes and its 95% Wilson interval, or None for no outcome."""
    if not len(outcomes):
        return {name: None, f"{name}_interval": None}
    interval = binomtest(int(np.sum(outcomes)), len(outcomes)).proportion_ci(method="wilson")
    return {name: float(np.mean(outcomes)), f"{name}_interval": [interval.low, interval.high]}
