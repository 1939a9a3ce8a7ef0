"""The latent portrait: the region, the map on it, and held-out runs."""

import numpy as np
from matplotlib.axes import Axes

from halo_impact_detector.common.arrays import Array
from halo_train.report import drawing
from halo_train.report.drawing import (
    BLUE,
    INK,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    NotDrawnError,
    Plate,
    Style,
)
from halo_train.report.sources import Sources

_CIRCLE = np.column_stack([f(np.linspace(0, 2 * np.pi, 241)) for f in (np.cos, np.sin)])
_GRID = 121
_ARROWS: Style = {"angles": "xy", "scale_units": "xy", "scale": 1, "width": 0.0028, "pivot": "mid"}


def portrait(sources: Sources) -> Plate:
    """Draw the portrait, and V / c* along held-out runs beside it."""
    region, name = sources.region, sources.region_name
    bounded = region.c_star > 0
    if not (bounded or sources.runs):
        raise NotDrawnError("The bundle has neither a region nor held-out runs to draw.")
    figure, axes = drawing.panels(2 if bounded and sources.runs else 1, 4.6)
    draw_portrait(axes[0], sources)
    caption = "Held-out runs in the latent space. The bundle has no region."
    if bounded:
        caption = f"The {name} V(z) ≤ c* around z*, with the latent map g."
    if bounded and len(region.z_star) > 2:
        caption += (
            f" The plane holds two of its {len(region.z_star)} principal axes. Paths are projected "
            "on it, so a point that appears inside may lie outside."
        )
    if len(axes) > 1:
        for run in sources.runs:
            ratio = region.ratio(sources.bundle.encode(run.states, run.feet))
            axes[1].semilogy(ratio.clip(1e-12), "o-", color=ORANGE, lw=0.9, ms=3, alpha=0.85)
        axes[1].axhline(1, color=BLUE)
        axes[1].set(xlabel=sources.step_name.capitalize(), ylabel="$V\\,/\\,c^*$")
        axes[1].set_title(f"Held-out runs against the {name}")
        drawing.count_along_x(axes[1])
        caption += f" Right: the same {sources.origin} runs, which are inside below the line."
    drawing.shared_legend(figure)
    return Plate(figure, caption)


def draw_portrait(axes: Axes, sources: Sources) -> None:
    """Draw the plane of two principal axes of P, where the region's slice is also its shadow."""
    bundle, region = sources.bundle, sources.region
    paths = [bundle.encode(run.states, run.feet) - region.z_star for run in sources.runs]
    plane = _plane(region.P, paths)
    reach = np.abs(np.vstack([np.zeros((1, len(plane))), *paths]) @ plane).max(axis=0)
    if region.c_star > 0 and len(plane) > 1:
        edge = _ellipse(plane.T @ region.P @ plane, region.c_star)
        radii = np.abs(edge).max(axis=0)
        reach = np.clip(1.05 * reach, 1.45 * radii, 3 * radii)
        axes.plot(*edge.T, color=BLUE, lw=2.2, label=f"The {sources.region_name}'s boundary")
        axes.fill(*edge.T, color=SKY, alpha=0.16, lw=0)
        if region.method != "envelope":
            _draw_map(axes, sources, plane, edge, reach)
        axes.set(xlim=(-reach[0], reach[0]), ylim=(-reach[1], reach[1]))
    elif region.c_star > 0:
        half = np.sqrt(region.c_star / region.P[0, 0])
        axes.axvspan(-half, half, color=SKY, alpha=0.3, label=f"The {sources.region_name}")
    for path in paths:
        points = (path @ plane).T
        axes.plot(*points, "o-", color=ORANGE, lw=0.8, ms=2.8, alpha=0.9, label="Held-out runs")
    centre = "The fixed point $z^*$" if "eigenvalues" in region.details else "The centre $z^*$"
    axes.plot(0, 0, "*", color=INK, mec="white", mew=0.5, ms=12, zorder=5, label=centre)
    axes.set(xlabel="Latent axis 1", ylabel="Latent axis 2", title="Latent portrait")


def _draw_map(axes: Axes, sources: Sources, plane: Array, edge: Array, reach: Array) -> None:
    bundle, region = sources.bundle, sources.region
    grid = np.stack(np.meshgrid(*(np.linspace(-r, r, _GRID) for r in reach)), axis=-1)
    latent = region.z_star + grid @ plane.T
    after = bundle.advance(latent)
    # Rounding in the exported network would speckle the very centre.
    growth = region.ratio(after) - region.ratio(latent) - 1e-4
    if (growth > 0).any():
        axes.contourf(*grid.T, growth.T, [0, np.inf], colors=RED, alpha=0.22)
        axes.fill([], [], color=RED, alpha=0.22, lw=0, label="$V$ grows")
    move = ((after - latent) @ plane)[4::8, 4::8]
    move /= np.linalg.norm(move / reach, axis=-1, keepdims=True).clip(1e-9) * 13
    axes.quiver(*grid[4::8, 4::8].T, *move.T, color="#b3bac2", zorder=0, **_ARROWS)
    image = region.z_star + edge @ plane.T
    for _ in range(3):
        image = bundle.advance(image)
        points = ((image - region.z_star) @ plane).T
        axes.fill(*points, color=BLUE, alpha=0.13, lw=0)
        axes.plot(*points, color=BLUE, lw=0.8, label="Its images under $g$")
    paper = region.details.get("paper")
    if paper and paper["c_star"]:
        outline = _ellipse(plane.T @ np.array(paper["P"]) @ plane, paper["c_star"])
        axes.plot(*outline.T, "--", color=PURPLE, label="The paper's estimate")


def _plane(shape: Array, paths: list[Array]) -> Array:
    """Return the (nz, 2) principal axes along which the runs move most, or the longest two."""
    _, axes = np.linalg.eigh(shape)
    if paths:
        axes = axes[:, np.argsort(-np.square(np.vstack(paths) @ axes).sum(axis=0))]
    return np.pad(axes, ((0, 0), (0, 1)))[:, :2]


def _ellipse(form: Array, level: float) -> Array:
    return np.asarray(np.sqrt(level) * _CIRCLE @ np.linalg.inv(np.linalg.cholesky(form)))
