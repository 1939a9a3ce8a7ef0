"""Finds the changes that mend a contradiction, by trying each on the samples that showed it."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import yaml

from halo_impact_detector.recordings.checks import changes, sensors
from halo_impact_detector.recordings.checks.catalogue import CHECKS, Measures, latest
from halo_impact_detector.recordings.checks.changes import Change
from halo_impact_detector.recordings.checks.legs import BETTER
from halo_impact_detector.recordings.mapping.correction import Correction
from halo_impact_detector.recordings.mapping.moved_imu import MovedImu
from halo_impact_detector.recordings.mapping.schema import read_columns
from halo_impact_detector.samples import Samples

_MOST_CHANGES, _SHORTLIST = 6, 3
_SENSORS = ("gyro", "gravity", "velocities")


@dataclass(frozen=True)
class Finding:
    """A contradiction in a stream."""

    check: str
    """The first check that failed."""
    text: str
    """What contradicts what, and the remedy."""
    mapping: dict[str, Any]
    """What to add to the `--columns` mapping. Empty if no known change explains it."""


def diagnose(
    measures: Measures, failures: dict[str, tuple[float, list[Samples]]], given: Mapping[str, Any]
) -> Finding:
    """Explain the checks that failed, each given with its first time and its bad windows."""
    failed = [check for check in CHECKS if check in failures]
    trial = _Trial(measures, {check: failures[check][1] for check in failed}, {})
    found: list[Change] = []
    stuck = failed[0]
    while stuck and len(found) < _MOST_CHANGES and (best := _best(trial, stuck)):
        found.append(best[0])
        trial = best[1]
        stuck = next(filter(trial.fails, CHECKS), "")
    named = failed if found else failed[:1]
    reasons = ", and ".join(CHECKS[check].reason for check in named[:3])
    text = f"The data contradicts itself from {failures[failed[0]][0]:.1f} s on: {reasons}"
    text += "." if found else f"{_figures(trial, stuck)}. {CHECKS[stuck].remedy}"
    if found:
        text += f" It fits if {', and if '.join(change.cause for change in found)}."
        if stuck:
            text += f" Even then {CHECKS[stuck].reason}. {CHECKS[stuck].remedy}"
        text += _instructions(trial.mapping, given)
    return Finding(failed[0], text, trial.mapping)


class _Trial:
    """The evidence as it reads under a mapping."""

    def __init__(
        self, measures: Measures, evidence: dict[str, list[Samples]], mapping: dict[str, Any]
    ) -> None:
        self.measures, self.evidence, self.mapping = measures, evidence, mapping
        self._columns = read_columns(mapping)
        self._correct = Correction(self._columns, measures.robot)
        self._misfits: dict[str, float] = {}
        self._read: dict[str, list[Samples]] = {}

    def windows(self, check: str) -> list[Samples]:
        """Return the windows in which the check failed, or else those of the first that did."""
        check = check if check in self.evidence else next(iter(self.evidence))
        if check not in self._read:
            read, frame = map(self._correct, self.evidence[check]), self._columns.imu_frame
            robot = self.measures.robot
            self._read[check] = [MovedImu(robot, frame)(w) if frame else w for w in read]
        return self._read[check]

    def misfit(self, check: str) -> float:
        """Return the misfit that half of the windows reach."""
        if check not in self._misfits:
            # A change that only hides the evidence must not beat one that explains it.
            unknown = float(check in self.evidence)
            each = [
                max((m for m in self.measures.misfits(check, window) if m >= 0), default=unknown)
                for window in self.windows(check)
            ]
            self._misfits[check] = sorted(each)[len(each) // 2]
        return self._misfits[check]

    def fails(self, check: str) -> bool:
        return self.misfit(check) > 1

    def unrest(self, check: str) -> float:
        """Return how far the feet are from resting in a check's windows, which is quick to tell."""
        return float(np.nansum([self.measures.legs.unrest(w) for w in self.windows(check)]))

    def rank(self, check: str) -> tuple[int, float]:
        """Return how many checks fail, and then how well the sensors or the legs fit."""
        misfits = {each: self.misfit(each) for each in CHECKS}
        fit = sum(map(misfits.__getitem__, _SENSORS)) if check in _SENSORS else self.unrest(check)
        return sum(misfit > 1 for misfit in misfits.values()), fit


def _best(trial: _Trial, check: str) -> tuple[Change, _Trial] | None:
    """Return the change that passes a check and all before it, from the likeliest group."""
    through = list(CHECKS)[list(CHECKS).index(check) :: -1]
    for group in _candidates(trial, check):
        tried = [
            (change, _Trial(trial.measures, trial.evidence, mapping))
            for change in group
            if (mapping := _joined(trial.mapping, change.mapping)) is not None
        ]
        if check not in _SENSORS:
            tried.sort(key=lambda each: each[1].unrest(check))
        if check == "legs":  # A reading in which no foot rests passes too, as a hanging robot does.
            worst = BETTER * trial.unrest(check)
            tried = [each for each in tried if each[1].unrest(check) <= worst]
        passing = (each for each in tried if not any(map(each[1].fails, through)))
        if passed := list(islice(passing, _SHORTLIST)):
            return min(passed, key=lambda each: each[1].rank(check))
    return None


def _candidates(trial: _Trial, check: str) -> list[list[Change]]:
    robot, windows = trial.measures.robot, [latest(window) for window in trial.windows(check)]
    if check == "accelerometer":
        in_g = all(np.linalg.norm(sensors.world_force(w).mean(axis=0)) > 0.85 for w in windows)
        return [[changes.ACCEL_IN_G] * in_g, [changes.NO_ACCEL]]
    turns, moves = (
        [rates(w) for w in windows] for rates in (sensors.gyro_rates, sensors.joint_rates)
    )
    degrees = any((np.abs(window.q) > 2 * np.pi).any() for window in windows)
    clock = changes.of_clock(turns, moves)
    if check == "gyro":
        simple = changes.OF_QUATERNION + changes.of_scale("gyro", turns)
        # A quaternion in another order turns exactly as if the gyro's axes were in another.
        return [clock, simple, changes.of_gyro_axes(turns), _of_both(trial, windows)]
    if check == "gravity":
        agree = trial.misfit("gyro") > 0
        return [[changes.ACCEL_REVERSED, *changes.OF_QUATERNION], [changes.NO_ACCEL] * agree]
    if check == "velocities":
        scales = changes.DEGREES[:1] * degrees + changes.of_scale("dq", moves)
        return [clock, scales, [changes.NO_VELOCITIES]]
    joints = changes.of_joints(robot)
    return {
        "upside down": [changes.OF_QUATERNION + changes.of_imu(robot)],
        "limits": [changes.DEGREES[1:] if degrees else joints],
        "legs": [joints + changes.of_imu(robot)],
    }.get(check, [])


def _of_both(trial: _Trial, windows: list[Samples]) -> list[Change]:
    """Return changes of the quaternion together with the gyro's scale, which hide each other."""
    found = []
    for first in changes.OF_QUATERNION:
        correct = Correction(read_columns(first.mapping), trial.measures.robot)
        for second in changes.of_scale("gyro", [sensors.gyro_rates(correct(w)) for w in windows]):
            cause = f"{first.cause}, and if {second.cause}"
            found.append(Change(cause, first.mapping | second.mapping))
    return found


def _joined(mapping: dict[str, Any], more: dict[str, Any]) -> dict[str, Any] | None:
    """Return both mappings as one, or None if they set the same thing."""
    joined = dict(mapping)
    for key, entry in more.items():
        old = joined.get(key)
        if old is not None and not (
            isinstance(old, dict) and isinstance(entry, dict) and not old.keys() & entry.keys()
        ):
            return None
        joined[key] = entry if old is None else old | entry
    return joined


def _figures(trial: _Trial, check: str) -> str:
    window = latest(trial.windows(check)[-1])
    if check == "rate":
        changes = min(np.diff(v, axis=0).any(axis=1).sum() for v in (window.q, window.quat))
        return f" (about {changes / (window.time[-1] - window.time[0]):.0f} times a second)"
    if check == "limits":
        excess = np.nan_to_num(trial.measures.posture.excess(window), nan=-np.inf)
        name = trial.measures.robot.joint_names[excess.argmax()]
        return f" ({name} by {excess.max():.2g} rad)"
    return ""


def _instructions(mapping: dict[str, Any], given: Mapping[str, Any]) -> str:
    lines = [f"\n  {_line({key: entry})}" for key, entry in mapping.items()]
    if again := [f"`{key}`" for key in mapping if key in given]:
        head = f"Your mapping's {', '.join(again)} is wrong. On top of it, the data still needs:"
    else:
        head = "Add this to your mapping:" if given else "Pass --columns FILE.yaml with:"
    return f" {head}{''.join(lines)}"


def _line(mapping: dict[str, Any]) -> str:
    text = yaml.safe_dump(mapping, default_flow_style=True, sort_keys=False, width=10**6)
    return str(text).strip()[1:-1]
