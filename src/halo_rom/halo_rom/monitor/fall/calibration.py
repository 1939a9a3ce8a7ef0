"""Split conformal thresholds, from the highest score of each calibration trial that survived."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from halo_impact_detector.common.errors import HaloError
from halo_rom.model.bundle import Bundle
from halo_rom.monitor.fall.rules import fall_entry

ATTACHMENT = "fall_calibration"
FORMAT_VERSION = 1
HIGHEST_RATE = 0.25
"""Only the scores that rates up to this need are stored."""
_LOWEST_SCORE = -1e6
"""Stands for a trial without any score, since JSON has no infinity."""


class Calibration:
    """The highest scores of `survived` trials, in falling order, for each method of warning."""

    def __init__(self, survived: int, scores: Mapping[str, Sequence[float]]) -> None:
        self.survived = survived
        kept = max(1, math.floor(HIGHEST_RATE * (survived + 1)))
        self.scores = {
            method: sorted((max(float(v), _LOWEST_SCORE) for v in values), reverse=True)[:kept]
            for method, values in scores.items()
        }
        if survived < 1 or any(len(values) < kept for values in self.scores.values()):
            raise ValueError("it has too few scores")

    @property
    def lowest_rate(self) -> float:
        """The lowest false-alarm rate that this many trials can vouch for."""
        return 1 / (self.survived + 1)

    def threshold(self, method: str, rate: float) -> float:
        """Return the score that a fresh survived trial exceeds with a chance of at most `rate`.

        A fresh trial takes any of the n + 1 ranks with equal chance, so it beats the k-th highest
        of n scores with a chance of k / (n + 1).
        """
        rank = math.floor(rate * (self.survived + 1) + 1e-9)
        if rank < 1 or rate > max(HIGHEST_RATE, self.lowest_rate):
            raise HaloError(
                f"A calibration on {self.survived} survived trials gives false-alarm rates from "
                f"{self.lowest_rate:.2g} to {HIGHEST_RATE}, not {rate:g}. Choose one in that "
                "range. A lower one needs a bundle built with more trials."
            )
        return self.scores[method][rank - 1]

    def levels(self, rate: float) -> dict[str, Any]:
        """Return the keys of a fall entry that give a false-alarm rate."""
        threshold = self.threshold("monitor", rate)
        return {
            "raise": threshold,
            "clear": threshold - abs(threshold) / 2,
            "false_alarm_rate": rate,
            "calibration_size": self.survived,
        }

    def to_json(self) -> dict[str, Any]:
        """Return the attachment."""
        return {"format_version": FORMAT_VERSION, "survived": self.survived, "scores": self.scores}


def stored_calibration(bundle: Bundle) -> Calibration | None:
    """Return the calibration that a bundle carries, if it has one."""
    stored = bundle.attachment(ATTACHMENT)
    if stored is None:
        return None
    try:
        if stored["format_version"] != FORMAT_VERSION:
            raise ValueError(f"its format is {stored['format_version']}, not {FORMAT_VERSION}")
        return Calibration(int(stored["survived"]), stored["scores"])
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise HaloError(
            f"Cannot read the bundle's fall calibration ({error!r}). Build the bundle again."
        ) from error


def calibrated(bundle: Bundle, calibration: Calibration, rate: float) -> Bundle:
    """Return the bundle with its CRITICAL thresholds set for a false-alarm rate."""
    entry = fall_entry(bundle) | calibration.levels(rate)
    return bundle.updated(
        {"alarms": {"fall": entry}}, {f"{ATTACHMENT}.json": calibration.to_json()}
    )
