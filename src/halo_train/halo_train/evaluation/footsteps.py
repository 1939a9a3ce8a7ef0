"""How far off the predicted landings are, in centimetres."""

from typing import Any

import numpy as np

from halo_rom.model.bundle import HORIZON
from halo_train.rom.baseline import linear_landings
from halo_train.rom.landings import landing_errors
from halo_train.rom.view import View

SHOWN_STEPS = (1, 3, 9)
_BEFORE = 5
"""Alternating steps that must come before a scored touchdown."""
_SETTLED, _AFTER_PUSH = 1.2, 0.7


def footstep_scores(view: View) -> dict[str, Any]:
    """Return mean errors at `SHOWN_STEPS`, and the share of landings within their radius.

    A touchdown counts if no new command, push or fall comes within its next nine steps. "driving"
    are those before any push, "settled" those of them whose command has stood for 1.2 s, and
    "pushed" those within 0.7 s of a push.
    """
    returns = view.returns
    starts = np.flatnonzero(returns.following >= HORIZON)
    alternating = (-1) ** np.arange(_BEFORE + 1)
    starts = starts[(returns.history(starts, _BEFORE + 1)[1] == alternating).all(axis=1)]
    driving = ~returns.pushed[starts]
    groups = {
        "driving": driving,
        "settled": driving & (returns.since_steering[starts] >= _SETTLED),
        "pushed": returns.since_push[starts] <= _AFTER_PUSH,
    }
    scored = groups["driving"] | groups["pushed"]
    if not scored.any():
        return {}
    true = returns.landings(returns.windows(starts, HORIZON + 1)[0])[..., :2]
    missed, radii, _ = landing_errors(view, starts)
    guesses = {"repeat": returns.repeated_stride(starts), "linear": linear_landings(view, starts)}
    errors = {"model": missed[..., 0]} | {
        name: np.linalg.norm(guess - true, axis=2)
        for name, guess in guesses.items()
        if guess is not None
    }
    within = missed <= radii
    shown = np.array(SHOWN_STEPS) - 1
    table = {
        group: {name: (100 * e[rows].mean(axis=0)[shown]).round(2) for name, e in errors.items()}
        | {"count": int(rows.sum()), "radius_coverage": float(within[rows, :, 0].mean())}
        for group, rows in groups.items()
        if rows.any()
    }
    return {
        "footstep_error_cm": table,
        "radius_coverage": float(within[scored, :, 0].mean()),
        "time_radius_coverage": float(within[scored, :, 1].mean()),
    }
