"""What `halo replay`, `halo live` and `halo doctor` share: a bundle, a pipeline and a tally."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.samples import Samples
from halo_rom.model.bundle import Bundle, default_bundle, load_bundle
from halo_rom.monitor.judgement import Judgement
from halo_rom.monitor.status import Level, Status
from halo_rom.running.pipeline import Pipeline

SILENCE = 0.15
"""Seconds without a usable sample after which a live robot reads STALE."""


class NoBundleError(HaloError):
    """No bundle was named, and none ships for the robot."""


def bundle_for(robot: Robot, model: str | Path | None) -> Bundle:
    """Return the bundle at `model`, or without one, the bundle that ships for the robot."""
    model = default_bundle(robot) if model is None else model
    if model is None:
        raise NoBundleError(
            f"No bundle ships for '{robot.name}'. Make one from a recording with "
            "`halo fit INPUT --out DIR`, and pass --model DIR."
        )
    return load_bundle(model, robot)


class Watch:
    """Monitors one stream, and keeps the time spent at each level."""

    def __init__(self, robot: Robot, bundle: Bundle, check: bool = True) -> None:
        self.robot, self.pipeline = robot, Pipeline(robot, bundle, check)
        self.status = self._before_silence = self.pipeline.monitor.status
        """The last change of level or reason."""
        self._seconds = dict.fromkeys(Level, 0.0)
        self._since = self._latest = math.nan
        self._silence: Status | None = None

    def update(self, samples: Samples) -> list[Judgement | Status]:
        """Take in (T,) samples, and return the judgements and the changes of status."""
        results, status = self.pipeline.update(samples), self.pipeline.monitor.status
        if math.isnan(self._since):
            self._since = self.pipeline.start
        if self._silence is not None and status is not self._silence:
            # If the data was only held up, the pipeline has seen no change to report.
            self._silence = None
            if not (results and isinstance(results[0], Status)):
                results.insert(0, replace(self._before_silence, time=float(samples.time[0])))
        self._latest = float(samples.time[-1])
        return [item for item in results if isinstance(item, Judgement) or self._changed(item)]

    def silence(self) -> list[Judgement | Status]:
        """Note that a live stream has been silent for `SILENCE`, and return the change, if any."""
        if self._silence is not None:
            return []
        self._before_silence = self.status
        self._silence = self.pipeline.monitor.on_silence(SILENCE)
        return [self._silence] if self._changed(self._silence) else []

    def summary(self) -> dict[str, Any]:
        """Return `Pipeline.summary`, with the robot, the duration and the seconds at each level."""
        seconds = dict(self._seconds)
        seconds[self.status.level] += max(0, self._latest - self._since)
        return {
            "robot": self.robot.name,
            "duration": round(sum(seconds.values()), 6),
            **self.pipeline.summary(),
            "seconds_at_level": {level.name: round(time, 3) for level, time in seconds.items()},
        }

    def _changed(self, status: Status) -> bool:
        if (status.level, status.reason) == (self.status.level, self.status.reason):
            return False
        now = max(status.time, self._since)
        self._seconds[self.status.level] += now - self._since
        self.status, self._since = status, now
        return True
