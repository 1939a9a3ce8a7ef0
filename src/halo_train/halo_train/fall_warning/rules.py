"""Sets the limits of the physical rules from data."""

from collections.abc import Iterable, Sequence

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.events import Frame
from halo_rom.model.bundle import Bundle
from halo_rom.monitor.fall.rules import FallSigns, Rules, default_entry, usual_height

_QUIET = 0.995
"""The share of undisturbed frames that lie under a rule's quiet value."""
_RECOVERED = 0.99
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
    values: Array = np.fromiter(
        (tuple(signs(frame).values()) for frame in frames if frame.supported),
        np.dtype((float, len(signs.names))),
    )
    values = values[np.isfinite(values).all(axis=1)]
    entry = default_entry(bundle)
    if len(values) >= _FEWEST_FRAMES:
        # A recording may end in a fall, which is no part of the quiet motion.
        upright = values[:, 0] < np.median(values[:, 0]) + _TILT_MARGIN
        quiet = np.quantile(values[upright], _QUIET, axis=0)
        rules = _rules(signs.names, quiet, quiet + _margins(bundle, signs.names, values))
        note = "No falls to learn from, so CRITICAL rests on physical rules and has no stated rate."
        entry |= {"method": "calibrated rules", "rules": rules, "frames": len(values), "note": note}
    # The network and the calibration of a bundle that this one was adapted from are void.
    files = {name: data for name, data in bundle.files.items() if not name.startswith("fall")}
    return Bundle(bundle.manifest, files).updated({"alarms": {"fall": entry}})


def fit_rules(bundle: Bundle, quiet_frames: Array, recoveries: Array) -> Rules:
    """Return rules from (N, signs) values of undisturbed frames and (M, signs) recovery peaks."""
    names = FallSigns(bundle.state_names).names
    quiet = np.quantile(quiet_frames, _QUIET, axis=0)
    least = quiet + _margins(bundle, names, quiet_frames) / 4
    return _rules(names, quiet, np.maximum(np.quantile(recoveries, _RECOVERED, axis=0), least))


def _margins(bundle: Bundle, names: Sequence[str], values: Array) -> Array:
    height = usual_height(bundle)
    if not height > 0:
        height = max(abs(float(np.median(values[:, names.index("sink")]))), 0.1)
    return np.array([_TILT_MARGIN if name == "tilt" else _MARGINS[name] * height for name in names])


def _rules(names: Sequence[str], quiet: Array, limits: Array) -> Rules:
    return {
        name: {"quiet": float(low), "limit": float(high)}
        for name, low, high in zip(names, quiet, limits, strict=True)
    }
