"""What the figures share: colours, type and layout."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, SKY, GREEN, ORANGE, RED, PURPLE = (
    "#0072b2",
    "#56b4e9",
    "#009e73",
    "#e69f00",
    "#d55e00",
    "#cc79a7",
)
INK, GREY = "#1c2128", "#7a828c"

Style = dict[str, Any]
"""Keyword arguments of a matplotlib call."""

_WIDTH = 10.0
_STYLE: dict[Any, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": 11,
    "mathtext.fontset": "stix",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.7,
    "axes.titlesize": 11.5,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "xtick.labelsize": 9.5,
    "ytick.labelsize": 9.5,
    "lines.linewidth": 1.5,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.fontsize": 10,
    "legend.columnspacing": 1.4,
    "legend.handletextpad": 0.5,
    "savefig.dpi": 170,
    "pdf.fonttype": 42,
    "svg.hashsalt": "halo",
}


class NotDrawnError(Exception):
    """The bundle lacks what a figure shows. The message, shown in its place, gives the remedy."""


@dataclass(frozen=True)
class Plate:
    """A figure and its caption, which is plain text."""

    figure: Figure
    caption: str


@contextmanager
def house_style() -> Iterator[None]:
    """Draw and save in the report's style, whatever the user's own settings are."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def panels(columns: int, height: float, rows: int = 1) -> tuple[Figure, list[Axes]]:
    """Return a page-wide figure of `height` inches, and its axes row by row."""
    figure = Figure(figsize=(_WIDTH, height), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def shared_legend(figure: Figure, columns: int = 6) -> None:
    """Put each label of the figure's axes once below them."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    figure.legend(list(entries.values()), list(entries), loc="lower center", ncol=columns)
    # The layout leaves room for a label. It does so for a legend only from matplotlib 3.7 on.
    figure.supxlabel("\n".join(" " * -(-len(entries) // columns)), fontsize=16)


def count_along_x(axes: Axes) -> None:
    """Keep the horizontal ticks on whole numbers."""
    axes.locator_params(axis="x", integer=True)
