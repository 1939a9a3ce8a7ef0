"""Monitors a live robot without ROS."""

import time

from halo_impact_detector.detection.detector import Detector
from halo_impact_detector.live.source import LiveRobot
from halo_impact_detector.robots.robot import load_robot
from halo_rom.monitor.judgement import Judgement
from halo_rom.monitor.status import Status
from halo_rom.running.session import SILENCE, Watch, bundle_for

_POLL = 0.02


def warm_up() -> None:
    """Compile or load the detector's code, which takes seconds, before any data is waiting."""
    Detector(load_robot("g1"))


class LiveWatch:
    """Feeds a `Watch`, which it makes once the robot has shown which G1 it is."""

    def __init__(self, source: LiveRobot, model: str | None) -> None:
        self.watch: Watch | None = None
        self._source, self._model, self._heard = source, model, 0.0

    def poll(self) -> list[Judgement | Status]:
        """Wait a moment for data. Return the judgements and changes of status, STALE included."""
        samples, robot = self._source.read(_POLL), self._source.robot
        if samples is None or robot is None:
            silent = time.monotonic() - self._heard > SILENCE
            return self.watch.silence() if self.watch and silent else []
        self.watch = self.watch or Watch(robot, bundle_for(robot, self._model))
        self._heard = time.monotonic()
        return self.watch.update(samples)
