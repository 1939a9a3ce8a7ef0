"""The detector and the monitor in one process, for replays and runs without ROS."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from halo_impact_detector.detection.detector import Detector
from halo_impact_detector.events import Frame, Touchdown
from halo_impact_detector.recordings.checks.checker import Checker
from halo_impact_detector.recordings.checks.diagnosis import Finding
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.samples import Samples
from halo_rom.model.bundle import Bundle
from halo_rom.monitor.judgement import Judgement
from halo_rom.monitor.monitor import LONGEST_GAP, Monitor
from halo_rom.monitor.status import Level, Status

MOST_ALARMS = 1000
"""The summary lists this many alarms, so that memory stays flat. It counts them all."""
_Work = Iterator[Judgement | Status | None]
"""Gives results as it goes, and None where it may be broken off."""


class Pipeline:
    """Turns one stream's samples into judgements and changes of status.

    With `check`, it reads STALE and judges nothing while the samples contradict physics.
    """

    def __init__(self, robot: Robot, bundle: Bundle, check: bool = True) -> None:
        self.monitor = Monitor(bundle.for_robot(robot))
        self.detector, self._checker = Detector(robot), Checker(robot) if check else None
        self.contradiction = ""
        """Why the samples are not believed now, or ""."""
        self.start = math.nan
        """The time of the first sample."""
        self.listeners: list[Callable[[Frame | Judgement | None, Status], None]] = []
        """Each hears every status in order, with the frame or the step that brought it."""
        self.waiting: deque[_Work] = deque()
        """Events that have been detected and not yet judged."""
        self._reported = self.monitor.status
        self._frame_time = math.nan
        self._step_levels = dict.fromkeys(Level, 0)
        self._changes = dict.fromkeys(Level, 0)
        self._roa_exits = 0
        self._first_critical: float | None = None
        self._alarms: list[dict[str, Any]] = []

    def update(self, samples: Samples) -> list[Judgement | Status]:
        """Take in (T,) samples. Return each judgement, and each new level or reason, in order.

        The change that a touchdown causes comes just before its judgement, so the latest status
        is always the one that goes with a judgement.
        """
        self.detect(samples)
        return self.judge()

    def detect(self, samples: Samples) -> None:
        """Do the first half of `update`, and leave what it finds in `waiting`."""
        if math.isnan(self.start):
            self.start = float(next(iter(samples.time[np.isfinite(samples.time)]), math.nan))
        verdicts = self._checker.update(samples) if self._checker else []
        for event in self.detector.update(samples)[0]:
            known = event.detected_at if isinstance(event, Touchdown) else event.time
            while verdicts and verdicts[0][0] <= known:
                self.waiting.append(self._doubt(*verdicts.pop(0)))
            self.waiting.append(self._judge(event))
        for verdict in verdicts:
            self.waiting.append(self._doubt(*verdict))

    def judge(self, stages: int | None = None) -> list[Judgement | Status]:
        """Do the second half, but of any touchdown's work only so many `stages` for now."""
        results: list[Judgement | Status] = []
        while self.waiting and stages != 0:
            for result in self.waiting[0]:
                if result is not None:
                    results.append(result)
                elif stages is not None and not (stages := stages - 1):
                    break
            else:
                self.waiting.popleft()
        return results

    def findings(self, given: Mapping[str, Any] | None = None) -> list[Finding]:
        """Return `Checker.findings`, which may take a second."""
        return self._checker.findings(given) if self._checker else []

    def summary(self) -> dict[str, Any]:
        """Return what has happened so far. Times are seconds from the first sample."""
        return {
            "touchdowns": sum(self._step_levels.values()),
            "roa_exits": self._roa_exits,
            "first_critical_time": self._first_critical,
            "touchdown_levels": {level.name: n for level, n in self._step_levels.items()},
            "status_changes": {level.name: n for level, n in self._changes.items()},
            "final_level": self.monitor.status.level.name,
            "final_reason": self.monitor.status.reason,
            "fall_warning": self.monitor.fall_method,
            "alarms": list(self._alarms),
        }

    def _judge(self, event: Touchdown | Frame) -> _Work:
        monitor = self.monitor
        if isinstance(event, Frame):
            if event.time - self._frame_time > LONGEST_GAP:
                yield from self._change(monitor.on_silence(LONGEST_GAP))
            self._frame_time = event.time
            status = self._stale(event.time) if self.contradiction else monitor.on_frame(event)
            yield from self._change(status, event)
        elif not self.contradiction:
            yield None
            judgement = yield from monitor.touchdown_in_stages(event)
            yield from self._change(monitor.status, judgement)
            if judgement is not None:
                self._step_levels[monitor.status.level] += 1
                self._roa_exits += judgement.ratio > 1
                yield judgement

    def _doubt(self, time: float, contradiction: str) -> _Work:
        """Begin or end a contradiction. What the monitor made of such data is void."""
        self.monitor.reset()
        self.contradiction = contradiction or self.contradiction
        yield from self._change(self._stale(time))
        self.contradiction = contradiction

    def _stale(self, time: float) -> Status:
        self.monitor.status = Status(time, Level.STALE, self.contradiction)
        return self.monitor.status

    def _change(self, status: Status, cause: Frame | Judgement | None = None) -> list[Status]:
        for listener in self.listeners:
            listener(cause, status)
        if (status.level, status.reason) == (self._reported.level, self._reported.reason):
            return []
        self._reported, time = status, round(status.time - self.start, 6)
        self._changes[status.level] += 1
        if status.level == Level.CRITICAL and self._first_critical is None:
            self._first_critical = time
        if status.level >= Level.WARNING and len(self._alarms) < MOST_ALARMS:
            self._alarms.append({"time": time, "level": status.level.name, "reason": status.reason})
        return [status]
