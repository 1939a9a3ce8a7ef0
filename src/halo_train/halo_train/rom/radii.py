"""The 90% error radii of the predicted landings, from held-out steps."""

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_rom.model.bundle import HORIZON
from halo_train.rom.view import View

COVERAGE = 0.9
_GROWTHS = (0.0, 0.5, 1.0, 2.0, 3.0, 5.0, 8.0, 12.0, 20.0, 40.0)
_MOST_STARTS = 20_000


def landing_errors(view: View, starts: Array) -> tuple[Array, Array]:
    """Return the (W, 9, 2) errors in m and s after these touchdowns, and which (W, 9) exist."""
    rows, present = view.returns.windows(starts, HORIZON + 1)
    predicted = view.forecast(starts, HORIZON).landings
    assert predicted is not None
    missed = predicted - view.returns.landings(rows)
    errors = [np.linalg.norm(missed[..., :2], axis=2), np.abs(missed[..., 3])]
    return np.stack(errors, axis=2), present[:, 1:]


def fit_radii(view: View) -> Array:
    """Return `Manifest.radii`: the lines in sqrt(V) that are the best 90% quantiles."""
    starts = np.flatnonzero(view.returns.following > 0)[:_MOST_STARTS]
    errors, present = landing_errors(view, starts)
    distance = np.sqrt(view.bundle.region.value(view.latent[starts]))
    table = np.zeros((HORIZON, 2, 2))
    for step, kind in np.ndindex(HORIZON, 2):
        kept = present[:, step]
        # Too short a recording has no run this long, and the last radius then grows in proportion.
        longer = table[step - 1, kind] * (step + 1) / max(step, 1)
        table[step, kind] = (
            _line(distance[kept], errors[kept, step, kind]) if kept.any() else longer
        )
    return table


def _line(distance: Array, errors: Array) -> Array:
    def pinball(line: Array) -> float:
        excess = errors - line[0] - line[1] * distance
        return float(np.maximum(COVERAGE * excess, (COVERAGE - 1) * excess).mean())

    lines = (
        np.quantile(errors / (1 + g * distance), COVERAGE) * np.array([1, g]) for g in _GROWTHS
    )
    return min(lines, key=pinball)
