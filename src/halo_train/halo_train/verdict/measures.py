"""A verdict as a flat list of figures, which tables show and the gate tests."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from halo_train.verdict.commands import describe
from halo_train.verdict.margins import MARGINS

Verdict = Mapping[str, Any]
"""The contents of `verdict.json`."""
PUSHES, RECOVERY, TRACKING, LIMITS = "Pushes", "Recovery", "Tracking", "Margins"
_SHARE = 0.05
"""A push or a margin must differ by this share for the difference to matter."""


@dataclass(frozen=True)
class Measure:
    """One figure."""

    key: str
    """Of its trials in `Findings.scores`."""
    group: str
    label: str
    unit: str
    figure: Mapping[str, Any]
    """Its `value` and `interval`, and for a threshold whether it is `beyond` the range."""
    digits: int
    tolerance: float
    """The least difference that matters, in the unit of the value."""

    @property
    def title(self) -> str:
        """The label with the unit."""
        return f"{self.label}, {self.unit}" if self.unit not in ("", "%") else self.label

    @property
    def text(self) -> str:
        """The value with its interval."""
        return figure_text(self.figure, self.digits, percent=self.unit == "%")


def measures(verdict: Verdict) -> list[Measure]:
    """Return the figures by which two policies are compared."""
    found, usual = [], verdict["pushes"][0]["directions"]

    def threshold(key: str, group: str, label: str, unit: str, figure: Any, digits: int) -> None:
        found.append(Measure(key, group, label, unit, figure, digits, _SHARE * figure["value"]))

    for way in (name for name in usual if " " not in name):
        threshold(f"push.0.{way}", PUSHES, f"Push survived {way}", "N", usual[way], 0)
    for index, row in enumerate(verdict["pushes"]):
        label = f"Mean push survived{_at(verdict, row)}"
        threshold(f"push.{index}", PUSHES, label, "N", row["mean"], 0)
    for index, row in enumerate(verdict["recoveries"]):
        label = f"Steps to recover from {row['force']:g} N{_at(verdict, row)}"
        found.append(Measure(f"recovery.{index}", RECOVERY, label, "", row["steps"], 1, 1.0))
    label = "Trials that recover"
    found.append(Measure("recovered", RECOVERY, label, "%", verdict["recovered"], 0, 0.05))
    for key, label, unit, digits, tolerance in (
        ("speed_error", "Speed error over all commands", "m/s", 3, 0.02),
        ("turn_error", "Turn error over all commands", "rad/s", 3, 0.03),
        ("poor_gaits", "Robots that stall or shuffle", "%", 0, 0.02),
        ("falls", "Robots that fall unpushed", "%", 0, 0.0),
    ):
        if figure := verdict["tracking"].get(key):
            key = f"tracking.{key}"
            found.append(Measure(key, TRACKING, label, unit, figure, digits, tolerance))
    for name, entry in verdict["margins"].items():
        margin = MARGINS[name]
        threshold(f"margin.{name}", LIMITS, margin.label, margin.unit, entry["half"], margin.digits)
    return found


def figure_text(figure: Mapping[str, Any], digits: int, *, percent: bool = False) -> str:
    """Return such words as "52 (47 to 58)", "52 (47 or more)" or "beyond 400"."""

    def number(value: float) -> str:
        text = f"{100 * value:.{digits}f}%" if percent else f"{value:.{digits}f}"
        return text if text.strip("-0.%") else text.lstrip("-")

    if figure.get("value") is None:
        return "-"
    value, (low, high) = number(figure["value"]), figure.get("interval") or (None, None)
    if figure.get("beyond"):
        return f"beyond {value}" if figure["beyond"] > 0 else f"already at {value}"
    if low is not None and high is not None:
        return f"{value} ({number(low)} to {number(high)})"
    if low is not None:
        return f"{value} ({number(low)} or more)"
    return value if high is None else f"{value} ({number(high)} or less)"


def quantity(figure: Mapping[str, Any], digits: int, unit: str) -> str:
    """Return a figure for a sentence, such as "52 ms (47 to 58)"."""
    value, bracket, interval = figure_text(figure, digits).partition(" (")
    return value + (unit if unit in ("", "°") else f" {unit}") + bracket + interval


def _at(verdict: Verdict, row: Mapping[str, Any]) -> str:
    return f", {describe(row['command'])}" if len(verdict["pushes"]) > 1 else ""
