"""The tables about the model, as rows of plain text. A score that was not measured has no row."""

from typing import Any

from halo_train.report.charts import WARNINGS
from halo_train.report.markup import Table
from halo_train.report.sources import Sources

_METHODS = {
    "proved": "Proved: branch and bound shows that V decreases on the whole region. The proof is "
    "about the latent map, not the robot.",
    "searched": "Searched: sampling and a gradient search found no state in the region at which V "
    "fails to decrease. That is evidence, not proof.",
    "sampled": "Sampled: no random state in the region fails to decrease V.",
    "envelope": "An envelope: it encloses the steady gait and says nothing of attraction.",
    "none": "There is no region.",
}
_BOUNDS = {
    "counterexample": "a state at which V grows",
    "data": "the extent of the training data",
    "limit": "held-out pushes",
    "proof": "what the verifier could prove",
    "simulator": "decoded states that fell in the simulator",
}
_ERRORS = {
    "prediction_error": ("Prediction error", "RMS over normalised features, mean over a window"),
    "linear_prediction_error": (
        "… of the affine baseline",
        "Same latent size, tuned on validation",
    ),
    "mean_prediction_error": ("… of predicting the mean", "The same windows, with no model"),
    "unadapted_prediction_error": ("… before adapting", "The model that this one started from"),
    "reconstruction_error": ("Reconstruction error", "Encoded, then decoded"),
    "noisy_prediction_error": ("Prediction error with noise", "Noisy robots, with any flaws"),
    "noisy_linear_prediction_error": ("… of the affine baseline", "The same noisy rollouts"),
    "pushed_prediction_error": ("Prediction error after a push", "From the first touchdown on"),
    "pushed_linear_prediction_error": ("… of the affine baseline", "The same pushes"),
    "noise_floor": ("Noise floor", "Scatter of noisy steady touchdowns about their mean"),
}
_RATES = {
    "stay_up_rate": ("Region samples that stay up", "Uniform in the region, decoded, simulated"),
    "converged_rate": ("… that return to the gait", "The same rollouts"),
    "paper_stay_up_rate": ("Samples of the paper's estimate that stay up", "Likewise"),
    "hypercube_stay_up_rate": (
        "Hypercube samples that stay up",
        "A 4-point grid on a cube as wide as the region's major axis",
    ),
    "hypercube_converged_rate": ("… that return to the gait", "The same rollouts"),
    "steady_inside_rate": ("Steady touchdowns inside", "Undisturbed gait"),
    "recovery_inside_rate": ("Recoveries inside", "Survived pushes with no touchdown outside"),
    "paper_recovery_inside_rate": ("… for the paper's estimate", "The same pushes"),
    "inside_fall_rate": ("Falls from inside", "Pushes whose next touchdown is inside"),
}


def model_sentences(sources: Sources) -> str:
    """Say what the model is of."""
    bundle, info = sources.bundle, sources.bundle.info
    part = "legs and base" if info.recipe.get("follows_gait") else "state"
    words = (
        f"A {len(bundle.region.z_star)}-dimensional latent model of the {len(bundle.state_names)} "
        f"values of the robot's {part} just before each touchdown, learned from {sources.origin} "
        "data."
    )
    if info.context.history:
        words += (
            f" It covers a family of gaits, and tells which one this is from the last "
            f"{info.context.history} touchdowns. The figures below show the usual gait."
        )
    if sources.adapted:
        kept = sources.adapted.get("kept_base")
        words += (
            " Adapting it to recordings was no gain." if kept else " It is adapted to recordings."
        )
    return words


def region_kind(sources: Sources) -> str:
    """Say what kind of region the bundle has."""
    region = sources.region
    if region.method in ("envelope", "none") and region.note:
        return region.note
    return f"{_METHODS[region.method]} {region.note}".strip()


def score_table(sources: Sources) -> Table:
    """Return the evaluation's scores, or else those of the fit's held-out data."""
    scores = sources.evaluation or sources.bundle.info.scores
    rows = [
        [name, value, _interval(scores, key), method]
        for key, (name, method) in (_ERRORS | _RATES).items()
        if (value := _number(scores.get(key), key in _RATES))
    ]
    origin = "recorded" if sources.adapted else sources.origin
    caption = f"Scores on the held-out part of the {origin} data."
    if sources.evaluation:
        early = ", or until it is back on the gait" if scores.get("stopped_on_convergence") else ""
        caption = (
            f"Scores on fresh simulated rollouts, with {scores.get('samples')} samples and seed "
            f"{scores.get('seed')}. A rollout from a decoded state lasts 150 strides{early}."
        )
    if scores.get("c_star", sources.region.c_star) != sources.region.c_star:
        caption += f" They were measured for c* = {scores['c_star']:.4g}, not for this region."
    cells = [["Score", "Value", "95% interval", "Method"], *rows]
    if not any(row[2] for row in rows):
        cells = [row[:2] + row[3:] for row in cells]
    return Table(cells[0], cells[1:], caption)


def region_table(sources: Sources) -> Table:
    """Return c* beside the estimates that led to it."""
    region, details = sources.region, sources.region.details
    proof, bound = details.get("proof", {}), _BOUNDS.get(details.get("bounded_by", ""))
    paper = details.get("paper", {}).get("c_star") if details.get("shape") == "given" else None
    pushes = {"inside": 0, "falls": 0, "bound": 1.0} | details.get("pushes", {})
    entries = [
        ("The paper's estimate", paper, "Sampling with the Lyapunov equation's P: another scale"),
        ("By sampling", details.get("sampled"), "The paper's sweep for a state at which V grows"),
        (
            "By gradient search",
            details.get("searched"),
            "The lowest such state that gradients lead to",
        ),
        (
            "Proved",
            proof.get("level"),
            f"Branch and bound over {proof.get('boxes', 0):,} boxes: {proof.get('outcome')}",
        ),
        (
            "By held-out pushes",
            pushes.get("level"),
            f"Of the {pushes['inside']:,} that first land inside, {pushes['falls']} fall: at most "
            f"{pushes['bound']:.1%}, with 95% confidence",
        ),
        (
            "c* in use",
            region.c_star or None,
            region.method.capitalize() + (f", and bounded by {bound}" if bound else ""),
        ),
    ]
    rows = [[name, f"{value:.4g}", how] for name, value, how in entries if value is not None]
    caption = "Levels of V(z) = (z - z*)ᵀ P (z - z*)."
    if "sampled" in details:
        caption += " A search that finds no counterexample ends at the extent of the training data."
    return Table(["Level", "Value", "Method"], rows, caption)


def warning_table(sources: Sources) -> Table:
    """Return each fall warning's scores at its calibrated threshold."""
    test, keys = sources.push_test, ("recall", "false_alarm_rate", "median_lead_s")
    rows = [
        [title, *(_with_interval(test[name], key) for key in keys)]
        for name, (title, _) in WARNINGS.items()
        if test.get(name)
    ]
    counts = ", ".join(f"{key}: {test[key]}" for key in ("cause", "trials", "falls") if key in test)
    header = ["Method", "Falls flagged", "Recovered trials flagged", "Median lead (s)"]
    return Table(header, rows, f"Fall warnings in simulation, with 95% intervals ({counts}).")


def model_table(sources: Sources) -> Table:
    """Return where the model came from."""
    info = sources.bundle.info
    data = info.data
    entries = {
        "Robot": sources.bundle.robot,
        "Builds that it fits": ", ".join(info.builds) if len(info.builds) > 1 else None,
        "Controllers in the data": data["controllers"] if sources.of_several else None,
        "State values": len(sources.bundle.state_names),
        "Latent dimensions": len(sources.region.z_star),
        "Learned values of the context": info.context.even + info.context.odd or None,
        "Dimensions that the linear spectrum suggests": data.get("suggested_latent_size"),
        "The map advances": f"one {sources.step_name}",
        "Data": sources.origin,
        "Training pairs": data.get("training_pairs"),
        "Pairs that it was adapted on": sources.adapted.get("training_pairs"),
        "Seed": info.seed,
        "Command": info.command or None,
    }
    return Table([], [[name, str(value)] for name, value in entries.items() if value is not None])


def _number(value: float | None, share: bool) -> str:
    return "" if value is None else f"{100 * value:.2f}%" if share else f"{value:.3f}"


def _interval(scores: dict[str, Any], key: str) -> str:
    ends = [_number(end, key != "median_lead_s") for end in scores.get(f"{key}_interval") or []]
    return " to ".join(ends) if all(ends) else ""


def _with_interval(scores: dict[str, Any], key: str) -> str:
    value, interval = _number(scores.get(key), key != "median_lead_s"), _interval(scores, key)
    return f"{value} ({interval})" if value and interval else value or "none"
