"""Recall, false alarms and lead, with their 95% confidence intervals."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import stats

from halo_impact_detector.common.arrays import Array
from halo_train.fall_warning.traces import Trace
from halo_train.intervals import rate

FULL_RECALL = 0.99
"""A rule with this recall is as good as any warning at flagging falls."""
_RESAMPLES = 1000
_CURVE_RATES = (0.0, 0.002, 0.005, 0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.5)


def score(traces: Sequence[Trace], threshold: float) -> dict[str, Any]:
    """Return one method's figures. One that no trial bears on is None."""
    leads, peaks = _leads(traces, threshold), _peaks(traces)
    caught = np.sort(leads[~np.isnan(leads)])
    return {
        **rate("recall", ~np.isnan(leads)),
        **rate("false_alarm_rate", peaks > threshold),
        "median_lead_s": _median(caught) if len(caught) else None,
        "median_lead_s_interval": _median_interval(caught),
    }


def curve(traces: Sequence[Trace]) -> dict[str, list[float]]:
    """Return the figures over a range of thresholds, which are set on these same trials."""
    peaks = np.sort(_peaks(traces))[::-1]
    result: dict[str, list[float]] = {"false_alarm_rate": [], "recall": [], "median_lead_s": []}
    if 0 < len(peaks) < len(traces):
        for threshold in np.unique(peaks[(np.array(_CURVE_RATES) * len(peaks)).astype(int)])[::-1]:
            leads = _leads(traces, threshold)
            result["false_alarm_rate"].append(float((peaks > threshold).mean()))
            result["recall"].append(float(np.mean(~np.isnan(leads))))
            result["median_lead_s"].append(_median(leads[~np.isnan(leads)]))
    return result


def lead_ratio(
    ours: Sequence[Trace], our_threshold: float, theirs: Sequence[Trace], their_threshold: float
) -> dict[str, Any]:
    """Return the ratio of two methods' median leads, with a bootstrap interval over the falls."""
    leads = np.array([_leads(ours, our_threshold), _leads(theirs, their_threshold)])
    count = leads.shape[1]
    drawn = leads[:, np.random.default_rng(0).integers(count, size=(_RESAMPLES, count))]
    drawn = drawn[:, ~np.isnan(drawn).all(axis=2).any(axis=0)]
    interval = np.quantile(np.divide(*np.nanmedian(drawn, axis=2)), [0.025, 0.975]).tolist()
    ratio = float(np.divide(*np.nanmedian(leads, axis=1)))
    return {"lead_ratio": ratio, "lead_ratio_interval": interval}


def _leads(traces: Sequence[Trace], threshold: float) -> Array:
    return np.array([trace.lead(threshold) for trace in traces if trace.fell])


def _peaks(traces: Sequence[Trace]) -> Array:
    return np.array([trace.peak for trace in traces if not trace.fell])


def _median(values: Array) -> float:
    return float(np.median(values)) if len(values) else np.nan


def _median_interval(ordered: Array) -> list[float] | None:
    """The order statistics that enclose the median, whatever the distribution."""
    rank = int(stats.binom.ppf(0.025, len(ordered), 0.5))
    return [ordered[rank - 1], ordered[-rank]] if rank > 0 else None
