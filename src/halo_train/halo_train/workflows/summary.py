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


def summarise(bundle: Bundle, folder: Path) -> dict[str, Any]:
    """Print a few lines on a bundle, and return the same as JSON values."""
    region, scores, data = bundle.region, bundle.manifest["scores"], bundle.manifest["data"]
    print(
        f"Wrote {folder}: {len(region.z_star)} latent dimensions for {bundle.robot}, "
        f"from {data['training_pairs']:,} {data['source']} pairs of steps."
    )
    errors = (f"{scores[key]:.3f} for {label}" for key, label in _ERRORS.items() if key in scores)
    print(f"Held-out prediction error: {', '.join(errors)}.")
    if region.c_star > 0:
        print(f"Region: c* = {region.c_star:.3g} ({region.method}).")
    if region.note:
        print(region.note)
    return {
        "bundle": folder,
        "robot": bundle.robot,
        "latent_size": len(region.z_star),
        "c_star": region.c_star,
        "c_star_method": region.method,
        "note": region.note,
        **scores,
    }
