"""Monitors a live robot without ROS."""

import time

from halo_impact_detector.detection.detector import Detector
from halo_impact_detector.live.source import LiveRobot
from halo_impact_detector.robots.robot import Robot, load_robot
from halo_rom.model.bundle import default_bundle, load_bundle
from halo_rom.monitor.judgement import Judgement
from halo_rom.monitor.status import Status
from halo_rom.running.session import SILENCE, Watch, bundle_for

_POLL = 0.02


def warm_up(model: str | None = None, robot: Robot | None = None) -> None:
    """Compile or load all the code that a watch runs, which takes seconds, before data waits."""
    Detector(robot or load_robot("g1"))
    if name := model or default_bundle(robot or load_robot("g1")):
        load_bundle(name)


def expected_robot(name: str | None, model: str | None) -> Robot | None:
    """Return the robot that was named or that the bundle keeps, or None to take any G1."""
    if name or model is None:
        return load_robot(name) if name else None
    return load_bundle(model).own_robot()


class LiveWatch:
    """Feeds a `Watch`, which it makes once the robot has shown which one it is."""

    def __init__(self, source: LiveRobot, model: str | None, check: bool = True) -> None:
        self.watch: Watch | None = None
        self._source, self._model, self._check, self._heard = source, model, check, 0.0

    def poll(self) -> list[Judgement | Status]:
        """Wait a moment for data. Return the judgements and changes of status, STALE included."""
        samples, robot = self._source.read(_POLL), self._source.robot
        if samples is None or robot is None:
            silent = time.monotonic() - self._heard > SILENCE
            return self.watch.silence() if self.watch and silent else []
        self.watch = self.watch or Watch(robot, bundle_for(robot, self._model), self._check)
        self._heard = time.monotonic()
        return self.watch.update(samples)
