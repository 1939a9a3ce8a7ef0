"""Error curves, eigenvalues and the fall warning's trade-off."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from halo_train.report import drawing
from halo_train.report.drawing import BLUE, GREEN, GREY, ORANGE, PURPLE, NotDrawnError, Plate, Style
from halo_train.report.sources import EVALUATE, Sources

WARNINGS = {
    "monitor": ("HALO's monitor", BLUE),
    "tilt": ("Tilt threshold", ORANGE),
    "capture_point": ("Capture point", GREEN),
    "roa_only": ("Region exit alone", PURPLE),
}


def errors(sources: Sources) -> Plate:
    """Draw the reconstruction and prediction errors by step."""
    curves = sources.evaluation.get("curves") or sources.fit.get("curves")
    if not curves:
        raise NotDrawnError(
            "The bundle holds no error curves." + sources.remedy(f"{EVALUATE} measures them.")
        )
    figure, (left, right) = drawing.panels(2, 3.4)
    _band(left, curves.get("reconstruction"), 0, GREEN, "Reconstruction")
    _band(right, curves.get("linear"), 1, ORANGE, "Affine baseline of the same latent size")
    _band(right, curves.get("prediction"), 1, BLUE, "Latent map")
    top = max(left.get_ylim()[1], right.get_ylim()[1])
    for axes, title in ((left, "Reconstruction"), (right, "Prediction from the first state")):
        axes.set(xlabel=sources.step_name.capitalize(), title=title, ylim=(0, top))
        drawing.count_along_x(axes)
    left.set_ylabel("Normalised RMS error")
    drawing.shared_legend(figure)
    data = f"held-out windows of the {sources.origin} data"
    if sources.evaluation.get("curves"):
        count = sources.evaluation.get("test_trajectories")
        data = f"{f'{count:,} ' if count else ''}fresh simulated rollouts of the ideal robot"
    return Plate(figure, f"Errors on {data}. Lines are means, and bands one standard deviation.")


def eigenvalues(sources: Sources) -> Plate:
    """Draw the latent map's eigenvalues beside the simulator's."""
    stored, bundle = sources.evaluation.get("eigenvalues") or {}, sources.bundle
    latent = _complex(sources.region.details.get("eigenvalues"))
    latent = latent ** (len(bundle.feet) // bundle.steps_per_return)
    latent = latent if len(latent) else _complex(stored.get("latent"))
    simulator = _complex(stored.get("simulator"))
    if not len(latent) + len(simulator):
        raise NotDrawnError("The bundle has no fixed point, so there are no eigenvalues.")
    figure, (plane, moduli) = drawing.panels(2, 3.8)
    circle = np.exp(np.linspace(0, 2j * np.pi, 200))
    plane.plot(circle.real, circle.imag, color=GREY, lw=0.8)
    plane.plot([-1, 1, np.nan, 0, 0], [0, 0, np.nan, -1, 1], color=GREY, lw=0.4)
    moduli.axhline(1, color=GREY, lw=0.8)
    rings: Style = {"marker": "o", "mfc": "none", "ms": 7, "color": ORANGE}
    crosses: Style = {"marker": "x", "mew": 1.4, "ms": 6, "color": BLUE}
    for values, label, style in (
        (simulator, "Full simulator", rings),
        (latent, "Latent map", crosses),
    ):
        if len(values):
            plane.plot(values.real, values.imag, ls="", label=label, **style)
            moduli.plot(np.arange(len(values)) + 1, np.sort(np.abs(values))[::-1], lw=0.8, **style)
    plane.set(xlabel="Real part", ylabel="Imaginary part", aspect="equal")
    moduli.set(xlabel="Mode", ylabel="Modulus", ylim=(0, None))
    drawing.count_along_x(moduli)
    drawing.shared_legend(figure)
    caption = "Eigenvalues of the return map over one stride. A mode inside the circle decays."
    if len(simulator):
        caption += " The simulator's come from a regression on nudged rollouts, so small ones blur."
    else:
        caption += sources.remedy(f"{EVALUATE} adds the simulator's.")
    return Plate(figure, caption)


def fall_warning(sources: Sources) -> Plate:
    """Draw recall and lead against false alarms for each method."""
    test = sources.push_test
    methods = {name: test[name] for name in WARNINGS if (test.get(name) or {}).get("curve")}
    if not any(method["curve"]["recall"] for method in methods.values()):
        raise NotDrawnError(
            "The bundle holds no push test with both falls and recoveries."
            + sources.remedy("`halo push-test SYSTEM --model DIR --save` runs one.")
        )
    figure, panels = drawing.panels(2, 3.6)
    quantities = (("recall", "Falls flagged (%)", 100), ("median_lead_s", "Median lead (s)", 1))
    for axes, (key, label, scale) in zip(panels, quantities, strict=True):
        for name, method in reversed(methods.items()):
            title, colour = WARNINGS[name]
            rates, values = (np.array(method["curve"][k], float) for k in ("false_alarm_rate", key))
            axes.plot(100 * rates, scale * values, color=colour, label=title)
            point = np.array([method.get("false_alarm_rate"), method.get(key)], float)
            axes.plot(*point * [100, scale], "o", color=colour, mec="white", ms=7, clip_on=False)
        axes.set_xscale("symlog", linthresh=1, linscale=0.5)
        axes.set_xticks([0, 1, 2, 5, 10, 20, 50], ["0", "1", "2", "5", "10", "20", "50"])
        axes.set(
            xlabel="Recovered trials flagged (%)", ylabel=label, xlim=(0, None), ylim=(0, None)
        )
    drawing.shared_legend(figure)
    return Plate(
        figure,
        "Fall warnings on fresh simulated trials. A line sweeps a method's threshold over these "
        "trials, and its dot is the threshold that was set beforehand on others.",
    )


def _band(axes: Axes, curve: Any, first: int, colour: str, label: str) -> None:
    if curve:
        mean, deviation = np.array(curve["mean"], float), np.array(curve["std"], float)
        steps = first + np.arange(len(mean))
        axes.fill_between(steps, mean - deviation, mean + deviation, color=colour, alpha=0.15, lw=0)
        axes.plot(steps, mean, "o-", color=colour, label=label)


def _complex(pairs: Any) -> Any:
    return np.array(pairs or [], float).reshape(-1, 2) @ [1, 1j]
