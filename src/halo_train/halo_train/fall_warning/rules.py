"""Sets the limits of the physical rules from data."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.events import Frame
from halo_rom.model.bundle import Bundle
from halo_rom.monitor.fall.rules import FallSigns, Rules, default_entry
from halo_train.fall_warning.warning import FallWarning

_QUIET = 0.995
"""The share of undisturbed frames that lie under a rule's quiet value."""
_RECOVERED = 0.98
"""The share of recoveries under a rule's limit. The rest include freaks, such as somersaults."""
_FEWEST_FRAMES = 100
_TILT_MARGIN = 0.35
"""Without recoveries to learn from, the limits lie this far past the quiet values, in rad..."""
_MARGINS = {"sink": 0.2, "capture": 0.8}
"""...or as shares of the base's height."""


def add_physical_rules(bundle: Bundle, frames: Iterable[Frame]) -> Bundle:
    """Return the bundle with fall rules that lie a margin beyond the motion in `frames`.

    With no falls or recoveries in the data, no false-alarm rate can be promised.
    """
    signs = FallSigns(bundle.state_names)
    own = (replace(one, state=bundle.select(one.state)) for one in frames if one.supported)
    values = np.array([tuple(signs(one).values()) for one in own]).reshape(-1, len(signs.names))
    values = values[np.isfinite(values).all(axis=1)]
    entry = default_entry(bundle)
    if len(values) >= _FEWEST_FRAMES:
        # A recording may end in a fall, which is no part of the quiet motion.
        upright = values[:, 0] < np.median(values[:, 0]) + _TILT_MARGIN
        quiet = np.quantile(values[upright], _QUIET, axis=0)
        rules = _rules(signs.names, quiet, quiet + _margins(signs.names, values))
        note = "No falls to learn from, so CRITICAL rests on physical rules and has no stated rate."
        entry |= {"method": "calibrated rules", "rules": rules, "frames": len(values), "note": note}
    return FallWarning(entry).into(bundle)


def fit_rules(names: Sequence[str], quiet_frames: Array, recoveries: Array) -> Rules:
    """Return rules from (N, signs) values of undisturbed frames and (M, signs) recovery peaks."""
    quiet = np.quantile(quiet_frames, _QUIET, axis=0)
    least = quiet + _margins(names, quiet_frames) / 4
    return _rules(names, quiet, np.maximum(np.quantile(recoveries, _RECOVERED, axis=0), least))


def median_height(names: Sequence[str], values: Array) -> float:
    """Return the base's usual height in m, from (N, signs) values."""
    return max(abs(float(np.median(values[:, names.index("sink")]))), 0.1)


def _margins(names: Sequence[str], values: Array) -> Array:
    height = median_height(names, values)
    return np.array([_TILT_MARGIN if name == "tilt" else _MARGINS[name] * height for name in names])


def _rules(names: Sequence[str], quiet: Array, limits: Array) -> Rules:
    return {
        name: {"quiet": float(low), "limit": float(high)}
        for name, low, high in zip(names, quiet, limits, strict=True)
    }
