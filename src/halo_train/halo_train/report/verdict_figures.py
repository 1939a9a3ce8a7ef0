"""The verdict's figures, of one policy or of several. Each is small, to suit a narrow screen."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from halo_impact_detector.common.arrays import Array
from halo_train.report.drawing import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, Style
from halo_train.verdict.measures import Verdict

_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, GREY)
_AXES = (("Forward", "m/s"), ("Leftward", "m/s"), ("Turning left", "rad/s"))
_TROUBLE: dict[str, Style] = {
    "falls": {"marker": "x", "color": RED, "mew": 1.8, "ms": 9},
    "stalls": {"marker": "s", "color": INK, "mfc": "none", "ms": 9},
    "shuffles": {"marker": "o", "color": INK, "mfc": "none", "ms": 10},
}
_LONGEST_LABEL = 36


def has_plane(verdict: Verdict) -> bool:
    """Return whether the robot was pushed from all sides, and not along one line."""
    return {"forward", "left"} <= verdict["pushes"][0]["directions"].keys()


def strongest(verdicts: Mapping[str, Verdict]) -> float:
    """Return a radius in N that suits all the push plots of these verdicts."""
    rows = (row for verdict in verdicts.values() for row in verdict["pushes"])
    return 1.15 * max(float(way["value"]) for row in rows for way in row["directions"].values())


def push_plot(title: str, rows: Mapping[str, Any], radius: float) -> Figure:
    """Draw entries of a verdict's `pushes` from above, each with its label. Forward is up."""
    figure = Figure(figsize=(3.5, 3.6 + 0.2 * _legend_lines(rows)), layout="constrained")
    axes: Any = figure.add_subplot(projection="polar")
    axes.set_theta_zero_location("N")
    for (label, row), colour in zip(rows.items(), cycle(_COLOURS)):
        ways = [way for way in row["directions"].values() if not way["direction"][2]]
        points = sorted((np.arctan2(*w["direction"][1::-1]), *_bounds(w, radius)) for w in ways)
        angle, force, low, high = np.array([*points, points[0]]).T
        band = np.r_[angle, angle[::-1]], np.r_[high, low[::-1]]
        axes.fill(*band, color=colour, alpha=0.16, lw=0)
        axes.plot(angle, force, "o-", color=colour, label=label)
    axes.set_thetagrids(range(0, 360, 45), ["forward", "", "left", "", "backward", "", "right", ""])
    axes.set(ylim=(0, radius))
    axes.set_yticks([tick for tick in MaxNLocator(4).tick_values(0, radius) if 0 < tick < radius])
    axes.yaxis.set_major_formatter("{x:g} N")
    axes.set_rlabel_position(-22.5)
    axes.tick_params(axis="y", labelsize=8, labelcolor="#57606a")
    axes.grid(color="#d0d5db", lw=0.6)
    axes.spines["polar"].set_color("#d0d5db")
    axes.set_title(title, loc="center", weight="bold", size=13)
    _legend(figure, axes, _legend_lines(rows))
    return figure


def tracking_plots(verdicts: Mapping[str, Verdict]) -> dict[str, Figure]:
    """Draw the speed reached against the speed asked for, for each axis that has a range."""
    figures = {}
    for axis, (name, unit) in enumerate(_AXES):
        series = {label: _along(verdict, axis) for label, verdict in verdicts.items()}
        asked = [row["command"][axis] for row in next(iter(series.values()))]
        if len(asked) < 2:
            continue
        lines = _legend_lines(series)
        figure = Figure(figsize=(3.3, 3.0 + 0.2 * lines), layout="constrained")
        axes = figure.add_subplot()
        axes.plot(asked, asked, "--", color=GREY, lw=0.8)
        for (label, rows), colour in zip(series.items(), cycle(_COLOURS)):
            value, low, high = np.array([_bounds(row["velocity"][axis], np.nan) for row in rows]).T
            axes.fill_between(asked, low, high, color=colour, alpha=0.18, lw=0)
            axes.plot(asked, value, "o-", color=colour, label=label)
            _mark_trouble(
                axes, rows, np.array(asked), np.nan_to_num(value), colour if lines else None
            )
        # The interval of two or three survivors can be far wider than the range of commands.
        reach = 0.5 * np.ptp(asked)
        axes.set_ylim(*np.clip(axes.get_ylim(), asked[0] - reach, asked[-1] + reach))
        axes.set(title=name, xlabel=f"Asked ({unit})", ylabel=f"Reached ({unit})")
        axes.locator_params(nbins=5)
        _legend(figure, axes, lines)
        figures[name.lower().replace(" ", "_")] = figure
    return figures


def _along(verdict: Verdict, axis: int) -> list[Any]:
    rows = verdict["tracking"]["commands"]
    alone = (row for row in rows if not np.delete(row["command"], axis).any())
    return sorted(alone, key=lambda row: row["command"][axis])


def _bounds(figure: Mapping[str, Any], open_end: float) -> list[float]:
    value = np.nan if figure["value"] is None else figure["value"]
    return [value, *(open_end if end is None else end for end in figure["interval"] or [value] * 2)]


def _mark_trouble(
    axes: Axes, rows: list[Any], asked: Array, reached: Array, colour: str | None
) -> None:
    for gait, style in _TROUBLE.items():
        least = 0 if gait == "falls" else 0.5
        bad = np.array([row["gaits"].get(gait, 0) > least * row["robots"] for row in rows])
        shown: dict[str, Any] = style | {"color": colour or style["color"]}
        axes.plot(asked[bad], reached[bad], ls="", **shown)


def _legend_lines(series: Mapping[str, Any]) -> int:
    return len(series) if len(series) > 1 else 0


def _legend(figure: Figure, axes: Axes, lines: int) -> None:
    if lines:
        handles = [line for line in axes.lines if line.get_linestyle() == "-"]
        names = [str(handle.get_label()) for handle in handles]
        short = [n if len(n) <= _LONGEST_LABEL else f"…{n[-_LONGEST_LABEL:]}" for n in names]
        # A space keeps a name that begins with an underscore, which matplotlib would leave out.
        legend = figure.legend(handles, [f" {name}" for name in short], loc="lower center")
        for text in legend.get_texts():
            text.set_text(text.get_text().replace("$", r"\$"))
        figure.supxlabel("\n".join(" " * lines), fontsize=15)
