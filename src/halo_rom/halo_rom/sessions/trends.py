"""Slow signs: how the left steps differ from the right, and the late steps from the early ones."""

from dataclasses import dataclass

import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.common.arrays import Array
from halo_rom.monitor.status import Level
from halo_rom.sessions.incidents import Incident, Kind
from halo_rom.sessions.trace import Trace
from halo_rom.sessions.words import DISPLAY_UNITS, joint_label

_FEWEST = 4
"""Strides that each side of a comparison needs."""
_MOST_JOINTS = 3
_LEAST = {"ms": 15.0, "cm": 2.0, "°": 2.0, "m/s": 0.05, "": 0.2}
"""In each unit, a difference smaller than this is not worth a word."""


@dataclass(frozen=True)
class Comparison:
    """One measure's median in two sets of steps."""

    name: str
    unit: str
    first: float
    second: float
    margin: float
    """Half the width of a 95% interval of the difference, were the steps independent."""

    @property
    def weight(self) -> float:
        """Above 1 if the difference is both beyond its margin and large enough to matter."""
        return abs(self.second - self.first) / max(self.margin, _LEAST.get(self.unit, 0.0), 1e-9)


def asymmetry(trace: Trace, incidents: list[Incident]) -> list[Comparison]:
    """Compare a biped's left steps with its mirrored right ones, while it walks straight."""
    steps, mirror = trace.steps, trace.robot.state_mirror
    if mirror is None or len(steps.time) < 2:
        return []
    # A turn or a side step is lopsided by design. Over a straight stride, y and yaw cancel.
    _, y, yaw = np.abs(steps.landing + np.roll(steps.landing, 1, axis=0)).T
    usable = _calm(trace, incidents) & (y < 0.08) & (yaw < 0.15)
    left, right = usable & (steps.foot == 0), usable & (steps.foot == 1)
    states = np.where(steps.foot[:, None] == 0, steps.state, mirror[1] * steps.state[:, mirror[0]])
    own_leg = {
        name: index
        for name, index in trace.joints.items()
        if name in _left_leg(trace) and mirror[0][index] != index
    }
    rows = _compare(_step_measures(trace), left, right)
    return rows + _largest(_compare(_joints(trace, states, own_leg, side=False), left, right))


def drift(trace: Trace, incidents: list[Incident]) -> list[Comparison]:
    """Compare the first third of the undisturbed steps with the last third."""
    steps, feet = trace.steps, len(trace.robot.feet)
    # Each measure is a mean over a stride, so that it does not matter which foot has more steps.
    calm = _calm(trace, incidents)
    for earlier in range(1, feet):
        calm = calm & np.roll(calm, earlier) & (steps.foot != np.roll(steps.foot, earlier))
    rank, third = np.cumsum(calm), calm.sum() // 3
    strides = calm & (rank % feet == 0)
    early, late = strides & (rank <= third), strides & (rank > calm.sum() - third)
    measures = _step_measures(trace)
    if trace.robot.biped is not None:
        forward, sideways, _ = rotations.up_in_body(steps.state[:, 3:7]).clip(-1, 1).T
        measures["Speed", "m/s"] = steps.landing[:, 0] / steps.seconds
        measures["Forward lean", "°"] = -np.degrees(np.arcsin(forward))
        measures["Lean to the left", "°"] = -np.degrees(np.arcsin(sideways))
    measures["V/c*", ""] = steps.ratio

    def compare(values: dict[tuple[str, str], Array]) -> list[Comparison]:
        means = {
            key: np.mean([np.roll(column, n) for n in range(feet)], axis=0)
            for key, column in values.items()
        }
        return _compare(means, early, late)

    return compare(measures) + _largest(compare(_joints(trace, steps.state, trace.joints)))


def _calm(trace: Trace, incidents: list[Incident]) -> Array:
    """Return which steps lie outside passing incidents. Those under a lasting one count."""
    steps = trace.steps
    calm = np.isfinite(steps.seconds) & (steps.level != Level.CRITICAL)
    for incident in incidents:
        if incident.kind not in (Kind.FAULT, Kind.LASTING_WARNING):
            calm[steps.during(incident.start - 0.3, incident.end)] = False
    return np.asarray(calm)


def _left_leg(trace: Trace) -> set[str | None]:
    assert trace.robot.biped is not None
    left, right = ({link.joint for link in sole.lineage()} for sole in trace.robot.biped.soles)
    return left - right


def _step_measures(trace: Trace) -> dict[tuple[str, str], Array]:
    steps = trace.steps
    return {
        ("Step time", "ms"): 1000 * steps.seconds,
        ("Step length", "cm"): 100 * steps.landing[:, 0],
        ("Step width", "cm"): 100 * np.abs(steps.landing[:, 1]),
    }


def _joints(
    trace: Trace, states: Array, joints: dict[str, int], side: bool = True
) -> dict[tuple[str, str], Array]:
    measures = {}
    for name, index in joints.items():
        unit, factor = DISPLAY_UNITS.get(own := trace.robot.state_units[index], (own, 1.0))
        label = joint_label(name, side).capitalize()
        measures[label, unit] = factor * states[:, index]
    return measures


def _largest(rows: list[Comparison]) -> list[Comparison]:
    return sorted(rows, key=lambda row: -row.weight)[:_MOST_JOINTS]


def _compare(measures: dict[tuple[str, str], Array], *sets: Array) -> list[Comparison]:
    rows = []
    for (name, unit), values in measures.items():
        sides = [values[chosen & np.isfinite(values)] for chosen in sets]
        if min(map(len, sides)) >= _FEWEST:
            # A median's standard error is 1.25 sd / sqrt(n), and the sd is 1.48 median deviations.
            errors = [
                1.85 * np.median(np.abs(side - np.median(side))) / np.sqrt(len(side))
                for side in sides
            ]
            first, second = (float(np.median(side)) for side in sides)
            rows.append(Comparison(name, unit, first, second, 1.96 * float(np.hypot(*errors))))
    return rows
