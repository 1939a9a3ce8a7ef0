"""The numbers that the page's scripts plot, in the units shown."""

from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_rom.monitor.monitor import LONGEST_GAP
from halo_rom.sessions.departure import Departure
from halo_rom.sessions.overhead import Overhead
from halo_rom.sessions.trace import Trace
from halo_rom.sessions.words import DISPLAY_UNITS, joint_label

MOST_POINTS = 45_000
"""Of each of the frames' curves: 15 minutes in full. Beyond that, neighbours are merged."""


def timeline(trace: Trace) -> dict[str, Any]:
    """Return the status, the frames' curves and the steps."""
    steps, reasons = trace.steps, list(dict.fromkeys(spell.reason for spell in trace.spells))
    return {
        "duration": trace.duration,
        "feet": trace.robot.feet,
        "reasons": reasons,
        "spells": [
            (round(spell.start, 3), round(spell.end, 3), spell.level, reasons.index(spell.reason))
            for spell in trace.spells
        ],
        "frames": _frames(trace),
        "steps": {
            "time": _numbers(steps.time),
            "foot": steps.foot.tolist(),
            "ratio": _numbers(steps.ratio),
            "seconds": _numbers(steps.seconds),
            "length": _numbers(steps.landing[:, 0]),
        },
    }


def overhead(trace: Trace, view: Overhead) -> dict[str, Any]:
    """Return the footsteps around an incident, in m and rad."""
    return {
        "actual": _numbers(view.actual),
        "time": _numbers(trace.steps.time[view.steps]),
        "foot": trace.steps.foot[view.steps].tolist(),
        "after": (view.steps - view.last_calm).tolist(),
        "predicted": _numbers(view.predicted),
        "radii": _numbers(view.radii),
        "pairs": view.pairs,
    }


def departure(trace: Trace, found: Departure) -> dict[str, Any]:
    """Return each joint's curve beside that of the gait."""
    names, joints = list(trace.joints), []
    for column, joint in enumerate(found.joints):
        own = trace.robot.state_units[trace.joints[names[joint]]]
        unit, factor = DISPLAY_UNITS.get(own, (own, 1.0))
        joints.append(
            {
                "name": joint_label(names[joint]),
                "unit": unit,
                "leftAt": round(float(found.left_at[column]), 3),
                "actual": _numbers(factor * found.actual[:, column], 1),
                "usual": _numbers(factor * found.usual[:, column], 1),
            }
        )
    return {"time": _numbers(found.time), "joints": joints}


def _frames(trace: Trace) -> dict[str, Any]:
    """Merge neighbouring frames so that no peak is lost, and break the curves at each gap."""
    frames = trace.frames
    count = len(frames.time)
    gaps = np.flatnonzero(np.diff(frames.time) > LONGEST_GAP) + 1
    starts = np.union1d(np.arange(0, count, max(-(-count // MOST_POINTS), 1)), gaps).astype(int)
    curves = {
        "fall": 100 * frames.fall_probability,
        "tilt": np.degrees(frames.tilt),
        "forward": frames.velocity[:, 0],
        "sideways": frames.velocity[:, 1],
    }
    breaks = starts.searchsorted(gaps)
    time = np.insert(frames.time[starts], breaks, frames.time[gaps - 1] + LONGEST_GAP / 2)
    merged = {"time": _numbers(time)}
    for name, values in curves.items():
        high, low = np.fmax.reduceat(values, starts), np.fmin.reduceat(values, starts)
        merged[name] = _numbers(np.insert(np.where(high >= -low, high, low), breaks, np.nan), 2)
    return merged


def _numbers(values: Array, digits: int = 3) -> list[Any]:
    """Return rounded values as nested lists, with None for those that are not finite."""
    values = np.asarray(values, float)
    numbers = values.round(digits).astype(object)
    numbers[~np.isfinite(values)] = None
    return list(numbers.tolist())
