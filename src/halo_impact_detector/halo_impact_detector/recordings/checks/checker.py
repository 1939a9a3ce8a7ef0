"""Runs the checks on a stream, in flat memory, and says when they fail and pass again."""

import math
from collections import deque
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.recordings.checks import legs
from halo_impact_detector.recordings.checks.catalogue import CHECKS, STEPS, Measures, latest
from halo_impact_detector.recordings.checks.diagnosis import Finding, diagnose
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.samples import Samples

_RATE = 50
"""Samples a second that are looked at, so that one set of thresholds serves any stream."""
_GAP = 0.1
_FAILED, _TRUSTED = 3, -4
"""Bad windows less good ones. A mistake is there from the start, and a fall comes after a walk."""
_EVIDENCE = 6
"""Bad windows kept for each check."""


class Checker:
    """The verdicts do not depend on how the samples are cut into chunks. It checks bipeds only."""

    def __init__(self, robot: Robot) -> None:
        self.reason = ""
        """The contradiction that stands now, or ""."""
        self._measures = Measures(robot, robot.biped) if robot.biped else None
        count = len(robot.joint_names)
        ends = np.cumsum([1, count, count, 4, 3, 3]).tolist()
        self._columns: list[int | slice] = [0, *map(slice, ends, ends[1:])]
        self._rows: deque[Array] = deque(maxlen=legs.SAMPLES)
        self._slot = self._time = self._start = math.nan
        self._count = self._windows = 0
        self._work: Iterator[None] = iter(())
        self._scores = dict.fromkeys(CHECKS, 0.0)
        self._failing: set[str] = set()
        self._evidence = {check: deque[Samples](maxlen=_EVIDENCE) for check in CHECKS}
        self._failures: dict[str, tuple[float, list[Samples]]] = {}
        self._findings: list[Finding] | None = None

    def update(self, samples: Samples) -> list[tuple[float, str]]:
        """Take in (T,) samples. Return each new `reason`, with the time of the deciding sample."""
        if self._measures is None or not (due := self._due(samples.time)):
            return []
        parts = (samples.q, samples.dq, samples.quat, samples.gyro, samples.accel)
        rows = np.concatenate([samples.time[:, None], *parts], axis=1).take(due, axis=0)
        changes = []
        with np.errstate(all="ignore"):
            for row in rows:
                before = self.reason
                self._take(row, self._measures)
                if self.reason != before:
                    changes.append((self._time, self.reason))
        return changes

    def findings(self, given: Mapping[str, Any] | None = None) -> list[Finding]:
        """Explain what has failed so far, which may take a second.

        `given` is the mapping that the samples have been through already.
        """
        if self._findings is None and self._measures and self._failures:
            with np.errstate(all="ignore"):
                self._findings = [diagnose(self._measures, self._failures, given or {})]
        return self._findings or []

    def _due(self, time: Array) -> list[int]:
        """Return the first sample of each period. Periods start between the detector's frames."""
        if len(time) > _RATE:  # NumPy is the quicker for a recording's chunk, and not for a loop's.
            with np.errstate(over="ignore", invalid="ignore"):
                slots = np.append(self._slot, np.floor(time * _RATE + 0.5))
                self._slot = float(slots[-1])
                return list(np.flatnonzero(np.diff(slots)))
        due = []
        for index, seconds in enumerate(time.tolist()):
            if (slot := (seconds * _RATE + 0.5) // 1) != self._slot:
                due.append(index)
                self._slot = slot
        return due

    def _take(self, row: Array, measures: Measures) -> None:
        time = float(row[0])
        if not 0 < time - self._time < _GAP:
            self._rows.clear()
            self._count = 0
            self._start = time if math.isnan(self._start) else self._start
        self._rows.append(row)
        if self._count and self._count % STEPS == 0:
            self._work = self._judge(np.array(self._rows), measures)
        else:
            next(self._work, None)
        self._time, self._count = time, self._count + 1

    def _judge(self, rows: Array, measures: Measures) -> Iterator[None]:
        """Judge a window. Each later sample does a little of it, so that none takes long."""
        window = Samples(*(rows[:, columns] for columns in self._columns))
        self._windows += 1
        due = [
            (check, score)
            for check, score in self._scores.items()
            if score > _TRUSTED or self._windows % CHECKS[check].rest == 0
        ]
        fallen = bool(due) and not measures.posture.upright(latest(window))
        for check, score in due:
            # What fitted before a fall is not doubted after it, when CRITICAL must stand.
            if fallen and score < 0:
                continue
            worst = -1.0
            for misfit in measures.misfits(check, window):
                yield
                worst = misfit if misfit > worst else worst
            if worst >= 0:
                self._score(check, worst, window)

    def _score(self, check: str, misfit: float, window: Samples) -> None:
        step = 1.5 if misfit > 2 else 1 if misfit > 1 else 0 if misfit > 0.7 else -1
        score = self._scores[check] = min(max(self._scores[check] + step, _TRUSTED), _FAILED + 1)
        evidence = self._evidence[check]
        if score <= 0:
            self._failing.discard(check)
            evidence.clear()
        elif misfit > 1 and len(evidence) < _EVIDENCE:
            evidence.append(window)
        if score >= _FAILED:
            self._failing.add(check)
            since, kept = self._failures.get(check, (evidence[0].time[0] - self._start, []))
            if len(evidence) > len(kept):
                self._failures[check], self._findings = (since, list(evidence)), None
        reasons = (CHECKS[name].reason for name in CHECKS if name in self._failing)
        self.reason = next((f"contradictory data: {reason}" for reason in reasons), "")
