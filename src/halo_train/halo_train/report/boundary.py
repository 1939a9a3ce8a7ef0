"""The region's boundary, decoded to the robot's own coordinates, with simulated samples."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from scipy.spatial import ConvexHull, QhullError

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.robots.packing import unpack_robot
from halo_rom.model.bundle import Bundle
from halo_rom.model.region import Region
from halo_sim.simulation.placement import centre_of_mass
from halo_sim.systems.system import System, load_system
from halo_train.report import drawing
from halo_train.report.drawing import BLUE, GREEN, GREY, INK, RED, SKY, NotDrawnError, Plate, Style
from halo_train.report.sources import EVALUATE, Sources

_BOUNDARY_SAMPLES = 800


class Coordinates:
    """Named quantities of decoded states: the centre of mass if it is known, then the state."""

    def __init__(self, sources: Sources) -> None:
        self._bundle = bundle = sources.bundle
        self.system = _whole_system(bundle)
        """None if HALO lacks the robot's masses, or the model leaves out some of its joints."""
        self.labels = [f"Centre of mass {axis} (m)" for axis in "xyz"] if self.system else []
        self.labels += feature_labels(sources)

    def __call__(self, latent: Array) -> Array:
        """Return the (N, len(labels)) values of (N, nz) latent states."""
        states = self._bundle.decode(latent)
        return np.hstack([centre_of_mass(self.system, states), states]) if self.system else states

    def views(self) -> list[tuple[int, int]]:
        """Return up to three pairs of quantities to plot against each other."""
        names, first = self._bundle.state_names, 3 if self.system else 0
        if "base.linear_velocity.x" in names:
            velocity = first + names.index("base.linear_velocity.x")
            return [(0, 1), (0, 2), (velocity, velocity + 1)]
        half = len(names) // 2
        phases = [(first + joint, first + half + joint) for joint in range(half)]
        if self.system is None:
            return phases[:3]
        # A system that moves on a vertical line has no plane of centres of mass.
        return [(0, 2) if 0 in self.system.push_axes else (2, first + half), *phases[:2]]


def _whole_system(bundle: Bundle) -> System | None:
    try:
        robot = bundle.load_robot()
        system = load_system(robot.path if unpack_robot(bundle.files) else robot.name)
    except HaloError:
        return None
    return system if tuple(system.robot.state_names) == bundle.state_names else None


def feature_labels(sources: Sources) -> list[str]:
    """Return an axis label for each value of the state. Draw it without mathtext."""
    names = [name.replace(".", " ").replace("_", " ") for name in sources.bundle.state_names]
    units = sources.bundle.info.state_units
    return [
        name[:1].upper() + name[1:] + (f" ({unit})" if unit not in ("", "1") else "")
        for name, unit in zip(names, units, strict=True)
    ]


def boundary(sources: Sources) -> Plate:
    """Draw the decoded boundary in up to three planes."""
    if sources.region.c_star == 0:
        raise NotDrawnError("The bundle has no region, so there is no boundary to decode.")
    coordinates = Coordinates(sources)
    views = coordinates.views()
    figure, axes = drawing.panels(len(views), 3.9)
    draw_boundary(axes, views, coordinates, sources)
    drawing.shared_legend(figure)
    caption = (
        f"The {sources.region_name}'s boundary, decoded to states just before a touchdown, in the "
        "section frame. The outline is the convex hull of its projection."
    )
    if coordinates.system is None:
        caption += " The centre of mass is not known for this model, so the base stands for it."
    if sources.decoded:
        caption += (
            " Each mark is a decoded state that was simulated in full physics. A fall that "
            "appears within an outline may differ in the coordinates not shown."
        )
    else:
        caption += sources.remedy(f"{EVALUATE} adds stable and fallen samples.")
    return Plate(figure, caption)


def draw_boundary(
    panels: Sequence[Axes],
    views: Sequence[tuple[int, int]],
    coordinates: Coordinates,
    sources: Sources,
) -> None:
    """Draw one pair of quantities in each panel."""
    region = sources.region
    latent = region.sample(_BOUNDARY_SAMPLES, np.random.default_rng(0), boundary=True)
    edge, centre = coordinates(latent), coordinates(region.z_star[None])[0]
    samples = {name: coordinates(points.latent) for name, points in sources.decoded.items()}
    for axes, pair in zip(panels, views, strict=True):
        view = list(pair)
        extremes = coordinates(_extremes(region, latent, edge[:, view]))
        outline = _hull(np.vstack([edge, extremes])[:, view])
        axes.fill(*outline.T, color=SKY, alpha=0.16, lw=0)
        axes.plot(*outline.T, color=BLUE, lw=2.2, label=f"The {sources.region_name}'s boundary")
        shown = [outline]
        for name, values in samples.items():
            up, points = sources.decoded[name].stayed_up, values[:, view]
            inside = name == "region"
            dots = {"s": 7, "c": GREEN if inside else GREY, "alpha": 0.75 if inside else 0.5}
            crosses = {"s": 16, "c": INK if inside else RED, "marker": "x", "lw": 0.8}
            for chosen, label, style in ((up, "stayed up", dots), (~up, "fell", crosses)):
                if chosen.any():
                    marks: Style = {
                        "lw": 0,
                        "zorder": 3 if inside else 1,
                        "rasterized": True,
                    } | style
                    axes.scatter(*points[chosen].T, label=f"From the {name}: {label}", **marks)
            shown.append(np.quantile(points, [0.03, 0.97], axis=0))
        axes.plot(*centre[view], "*", color=INK, mec="white", mew=0.5, ms=12, zorder=5)
        low, high = np.vstack(shown).min(axis=0), np.vstack(shown).max(axis=0)
        room = 0.08 * (high - low) + 1e-6
        axes.set_xlim(low[0] - room[0], high[0] + room[0])
        axes.set_ylim(low[1] - room[1], high[1] + room[1])
        axes.set_xlabel(coordinates.labels[view[0]], parse_math=False)
        axes.set_ylabel(coordinates.labels[view[1]], parse_math=False)
        axes.locator_params(nbins=5)


def _extremes(region: Region, latent: Array, values: Array) -> Array:
    """Return the boundary states that reach farthest in a view, by a linear fit of the decoder.

    In many dimensions, random boundary states all project far inside the true outline.
    """
    slopes = np.linalg.lstsq(latent - latent.mean(axis=0), values - values.mean(axis=0), None)[0]
    angles = np.linspace(0, 2 * np.pi, 90, endpoint=False)
    normals = slopes / values.std(axis=0).clip(1e-12) @ [np.cos(angles), np.sin(angles)]
    offsets = np.linalg.solve(region.P, normals).T
    ratio = region.ratio(region.z_star + offsets).clip(1e-30)
    return np.asarray(region.z_star + offsets / np.sqrt(ratio)[:, None])


def _hull(points: Array) -> Array:
    try:
        corners = ConvexHull(points).vertices
    except QhullError:  # The points lie on a line.
        corners = np.lexsort(points.T)[[0, -1]]
    return points[np.append(corners, corners[0])]
