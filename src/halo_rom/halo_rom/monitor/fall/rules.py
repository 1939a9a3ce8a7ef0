"""Physical signs of a fall. They need no model of the gait, only its usual values."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.events import Frame
from halo_rom.model.bundle import Bundle

GRAVITY = 9.81
REASONS = {
    "tilt": "falling: the base is tilting",
    "sink": "falling: the base is sinking",
    "capture": "falling: the capture point is out of reach",
}
Rules = dict[str, dict[str, float]]
"""For each sign, the value that "quiet" motion stays under and the "limit" that means a fall."""


class FallSigns:
    """Reads the signs off a frame. Each grows as the robot falls."""

    def __init__(self, state_names: Sequence[str]) -> None:
        wanted = ("base.position.x", "base.linear_velocity.x")
        self._starts = [state_names.index(name) for name in wanted if name in state_names]
        self.names = ("tilt", "sink", "capture") if len(self._starts) == 2 else ("tilt", "sink")
        """A state without a floating base has no capture point."""

    def __call__(self, frame: Frame) -> dict[str, float]:
        """Return the tilt in rad, minus the height in m, and the capture point's reach in m."""
        signs = {"tilt": frame.tilt, "sink": -frame.height}
        if "capture" in self.names:
            (x, y), (vx, vy) = (frame.state[start : start + 2].tolist() for start in self._starts)
            lag = math.sqrt(max(frame.height, 0.0) / GRAVITY)
            signs["capture"] = math.hypot(x + lag * vx, y + lag * vy)
        return signs

    def of_table(self, frames: Array) -> Array:
        """Return the (N, signs) values of a table of frames, in the order of `names`."""
        columns = [frames["tilt"], -frames["height"]]
        if "capture" in self.names:
            place, velocity = (frames["state"][:, start : start + 2] for start in self._starts)
            lag = np.sqrt(frames["height"].clip(0) / GRAVITY)
            columns.append(np.hypot(*(place + lag[:, None] * velocity).T))
        return np.column_stack(columns)


def usual_height(bundle: Bundle) -> float:
    """Return the base's mean height at touchdown in m, or NaN without a floating base."""
    if "base.position.z" not in bundle.state_names:
        return math.nan
    return float(bundle.normalisation.mean[0, bundle.state_names.index("base.position.z")])


def default_entry(bundle: Bundle) -> dict[str, Any]:
    """Return the fall entry of a bundle that has none: wide limits that need no calibration."""
    height = usual_height(bundle)
    rules: Rules = {"tilt": {"quiet": 0.8, "limit": 1.2}}
    if height > 0:
        rules = {
            "tilt": {"quiet": 0.3, "limit": 0.7},
            "sink": {"quiet": -0.85 * height, "limit": -0.65 * height},
        }
    return {"method": "default rules", "rules": rules, "raise": 1.0, "clear": 0.5}


def fall_entry(bundle: Bundle) -> dict[str, Any]:
    """Return the fall entry that a monitor of this bundle goes by."""
    return bundle.info.alarms.fall or default_entry(bundle)
