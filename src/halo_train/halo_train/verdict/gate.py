"""Tells whether a candidate is worse than a reference, from trials that both went through."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import stats

from halo_impact_detector.common.arrays import Array
from halo_train.verdict.findings import Findings
from halo_train.verdict.measures import measures

LEVEL = 0.05
"""The chance that equal policies differ in any measure at all. Half of it is for "worse"."""


def paired_test(reference: Array, candidate: Array) -> tuple[float, float]:
    """Return the candidate's mean gain over the paired trials, and the two-sided p-value.

    True or false outcomes get McNemar's exact test: of the trials that only one of the two
    survived, equal policies win half each. Numbers get a paired t-test.
    """
    gain = candidate.astype(float) - reference.astype(float)
    gain = gain[np.isfinite(gain)]
    if len(gain) < 2 or not gain.any():
        return 0.0, 1.0
    if reference.dtype == bool:
        chance = stats.binomtest(int((gain > 0).sum()), int((gain != 0).sum())).pvalue
    elif np.ptp(gain) == 0:
        chance = 2 * 0.5 ** len(gain)
    else:
        chance = stats.ttest_1samp(gain, 0).pvalue
    return float(gain.mean()), float(chance)


def differences(reference: Findings, candidate: Findings, candidates: int = 1) -> list[Any]:
    """Return the measures in which the candidate is clearly "worse" or "better".

    A difference must be large enough to matter, and pass its test with Bonferroni's correction
    for all the measures of all the `candidates`.
    """
    pairs, found = (
        list(zip(*map(measures, (reference.entries, candidate.entries)), strict=True)),
        [],
    )
    for first, other in pairs:
        gain, chance = paired_test(reference.scores[first.key], candidate.scores[first.key])
        values = first.figure["value"], other.figure["value"]
        chance *= len(pairs) * candidates
        if chance < LEVEL and None not in values and abs(np.subtract(*values)) >= first.tolerance:
            found.append(
                {
                    "measure": first.key,
                    "label": first.label,
                    "unit": first.unit,
                    "change": "worse" if gain < 0 else "better",
                    "reference": first.text,
                    "candidate": other.text,
                    "p_value": chance,
                }
            )
    return found


def worse(found: Sequence[Any]) -> list[Any]:
    """Return the differences that fail a candidate."""
    return [difference for difference in found if difference["change"] == "worse"]
