"""What the fitting verbs say of a new bundle."""

from pathlib import Path
from typing import Any

from halo_rom.model.bundle import Bundle

_ERRORS = {
    "prediction_error": "the model",
    "unadapted_prediction_error": "the unadapted model",
    "linear_prediction_error": "a linear model",
    "mean_prediction_error": "predicting the mean",
}
_FRAGILE = 0.2


def summarise(bundle: Bundle, folder: Path) -> dict[str, Any]:
    """Print a few lines on a bundle, and return the same as JSON values."""
    region, scores, data = bundle.region, bundle.info.scores, bundle.info.data
    adapted = data.get("adapted", {})
    origin = f"from {data.get('training_pairs', 0):,} {data['source']} pairs of steps"
    if adapted:
        origin = f"adapted on {adapted['training_pairs']:,} pairs of steps"
    print(f"Wrote {folder}: {len(region.z_star)} latent dimensions for {bundle.robot}, {origin}.")
    if adapted.get("kept_base"):
        print("Adapting was no better on the held-out steps, so the bundle keeps the base's model.")
    for note in adapted.get("notes", ()):
        print(note)
    errors = (f"{scores[key]:.3f} for {label}" for key, label in _ERRORS.items() if key in scores)
    print(f"Held-out prediction error: {', '.join(errors)}.")
    if region.c_star > 0:
        print(f"Region: c* = {region.c_star:.3g} ({region.method}).")
    if region.note:
        print(region.note)
    if not adapted and (falls := data.get("undisturbed_fall_rate", 0)) > _FRAGILE:
        print(
            f"{falls:.0%} of the undisturbed robots fell, which weakens the region and the fall "
            "warning. The report's margins show why. If your hardware is better than the simulated "
            "one, as with less delay, set `flaws` in the robot's YAML and build again."
        )
    return {
        "bundle": folder,
        "robot": bundle.robot,
        "latent_size": len(region.z_star),
        "c_star": region.c_star,
        "c_star_method": region.method,
        "note": region.note,
        **({"kept_base": adapted["kept_base"]} if adapted else {}),
        **scores,
    }
