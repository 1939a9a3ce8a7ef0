"""Nine steps of true, reconstructed and predicted states."""

import numpy as np
from matplotlib.figure import Figure

from halo_impact_detector.common.arrays import Array
from halo_rom.model.bundle import HORIZON, Bundle
from halo_train.report import drawing
from halo_train.report.boundary import feature_labels
from halo_train.report.drawing import BLUE, GREEN, GREY, INK, ORANGE, NotDrawnError, Plate, Style
from halo_train.report.recorded import Recorded
from halo_train.report.sources import Run, Sources
from halo_train.rom.view import View, rms

_BASE = ("base.position.", "base.linear_velocity.")
_MOST_PANELS = 8


def held_out_rollout(sources: Sources) -> Plate:
    """Draw a typical one of the held-out runs that have a transient to predict."""
    if not sources.runs:
        raise NotDrawnError("The bundle holds no held-out runs. `halo fit` stores some.")
    bundle, region = sources.bundle, sources.region
    runs = sorted(sources.runs, key=lambda r: -region.value(bundle.encode(r.states[0], r.feet[0])))
    far = runs[: max(len(runs) // 3, 1)]
    far.sort(key=lambda run: _error(bundle, run, _predicted(bundle, run)))
    run = far[len(far) // 2]
    choice = "the stored run that starts farthest from z*"
    if len(far) > 1:
        choice = f"of the {len(far)} stored runs that start farthest from z*, the median by error"
    rebuilt = bundle.decode(bundle.encode(run.states, run.feet), run.feet)
    opening = f"A held-out {sources.origin} run: {choice}."
    return _plate(sources, run, rebuilt, _predicted(bundle, run), opening)


def recorded_rollout(sources: Sources) -> Plate:
    """Draw the middle of the recording's longest unbroken walk, in the gait that led up to it."""
    recorded, view = _recorded(sources)
    returns, bundle = view.returns, view.bundle
    longest = int(returns.following.max())
    if not longest:
        raise NotDrawnError("The recording has no two consecutive returns to predict between.")
    first = returns.following.argmax() + returns.stride * (max(longest - HORIZON, 0) // 2)
    rows = returns.windows(np.array([first]), min(longest, HORIZON) + 1)[0][0]
    feet, ahead = returns.foot[rows], view.forecast(rows[:1], len(rows) - 1).rows[0]
    rebuilt, predicted = (
        bundle.model.physical(values, feet)[:, : len(bundle.state_names)]
        for values in (view.rebuilt[rows], ahead)
    )
    start, end = returns.time[rows[[0, -1]]] - recorded.start
    opening = f"The middle of the longest unbroken walk in {recorded.path}"
    opening += f", {start:.1f} to {end:.1f} s."
    return _plate(sources, Run(returns.state[rows], feet), rebuilt, predicted[1:], opening)


def recorded_timeline(sources: Sources) -> Plate:
    """Draw how every touchdown of the recording sits with the model."""
    recorded, view = _recorded(sources)
    bundle, latent, time = view.bundle, view.latent, view.returns.time - recorded.start
    figure, axes = drawing.panels(2 if bundle.region.c_star > 0 else 1, 3.0)
    caption = f"The {len(latent):,} touchdowns of {recorded.path}."
    marks: Style = {"marker": "o", "ms": 3, "lw": 0.6, "rasterized": len(latent) > 1000}
    gap = view.gap(view.rows - view.rebuilt)
    axes[-1].plot(time, gap, color=GREEN, **marks)
    axes[-1].set(xlabel="Time (s)", ylabel="Normalised RMS error", title="Reconstruction")
    limit = bundle.info.alarms.levels["reconstruction"].raise_above
    if np.isfinite(limit):
        axes[-1].axhline(limit, color=GREY, ls="--", lw=1)
        caption += f" Unlike the training data, above the dashed line: {np.sum(gap > limit):,}."
    axes[-1].set_ylim(0, 1.1 * max(gap.max(), np.nan_to_num(limit, posinf=0), 1e-6))
    if bundle.region.c_star > 0:
        ratio = bundle.region.ratio(latent)
        axes[0].semilogy(time, ratio.clip(1e-12), color=ORANGE, **marks)
        axes[0].axhline(1, color=BLUE)
        axes[0].set(xlabel="Time (s)", ylabel="$V\\,/\\,c^*$")
        axes[0].set_title(f"Against the {sources.region_name}")
        caption += (
            f" Outside the {sources.region_name}, above the solid line: {np.sum(ratio > 1):,}."
        )
    return Plate(figure, caption)


def _recorded(sources: Sources) -> tuple[Recorded, View]:
    if sources.recorded is None or sources.recorded.view is None:
        raise NotDrawnError("The detector found no touchdown in the recording.")
    return sources.recorded, sources.recorded.view


def _plate(sources: Sources, run: Run, rebuilt: Array, predicted: Array, opening: str) -> Plate:
    caption = (
        f"{opening} The prediction is made at {sources.step_name} 0, and its normalised RMS error "
        f"is {_error(sources.bundle, run, predicted):.2f}. A reconstruction is the true state, "
        "encoded and decoded."
    )
    if len(set(run.feet)) > 1:
        caption += " One foot's states are mirrored to read as the other's."
    return Plate(_draw(sources, run, rebuilt, predicted), caption)


def _draw(sources: Sources, run: Run, rebuilt: Array, predicted: Array) -> Figure:
    bundle, labels, scaling = sources.bundle, feature_labels(sources), sources.bundle.normalisation
    predicted = np.vstack([rebuilt[:1], predicted])
    true, rebuilt, predicted = (
        scaling.sign[run.feet] * np.take_along_axis(states, scaling.index[run.feet], axis=1)
        for states in (run.states, rebuilt, predicted)
    )
    shown = [i for i, name in enumerate(bundle.state_names) if name.startswith(_BASE)]
    shown = shown or list(range(len(labels)))[:_MOST_PANELS]
    figure, panels = drawing.panels((len(shown) + 1) // 2, 4.8, rows=2)
    for axes, feature in zip(panels, shown, strict=False):
        axes.plot(true[:, feature], "o-", color=INK, lw=1.1, label="True")
        axes.plot(rebuilt[:, feature], "s", color=GREEN, mfc="none", ms=6, label="Reconstructed")
        axes.plot(predicted[:, feature], "--", color=BLUE, lw=1.9, label="Predicted")
        axes.set_title(labels[feature], parse_math=False)
        # Without a least height, a value that hardly moves would look badly predicted.
        low, high = axes.get_ylim()
        room = max(scaling.scale[feature] - (high - low), 0) / 2
        axes.set_ylim(low - room, high + room)
        drawing.count_along_x(axes)
    for axes in panels[len(panels) // 2 :]:
        axes.set_xlabel(sources.step_name.capitalize())
    drawing.shared_legend(figure)
    return figure


def _predicted(bundle: Bundle, run: Run) -> Array:
    return bundle.predict(run.states[0], int(run.feet[0]), len(run.feet) - 1).states


def _error(bundle: Bundle, run: Run, predicted: Array) -> float:
    true, model = (bundle.normalisation.apply(s, run.feet[1:]) for s in (run.states[1:], predicted))
    return float(rms(true - model).mean())
