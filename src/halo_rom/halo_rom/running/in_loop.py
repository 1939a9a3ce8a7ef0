"""The monitor as one call inside a control loop."""

import math
from pathlib import Path
from time import monotonic
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.unitree.objects import LowStateObjects
from halo_impact_detector.robots.robot import Robot, load_robot
from halo_impact_detector.samples import Samples
from halo_rom.model.bundle import Bundle, Prediction
from halo_rom.monitor.status import Level, Status
from halo_rom.running.session import SILENCE, Watch, bundle_for

_NO_ACCELEROMETER = (0.0, 0.0, 0.0)
_PARTS = ("q", "dq", "quat", "gyro", "accel")


class Verdict(NamedTuple):
    """What the monitor says after a sample."""

    status: Status
    prediction: Prediction | None
    """From the latest touchdown. None before a run of steps begins, and while STALE."""


class GaitMonitor:
    """Give it each sensor sample of one robot, at 50 Hz or more, from one thread.

    Its verdicts are those of `halo replay`. All that is slow or may fail happens here, so make it
    before the loop starts: no later call compiles, waits, or raises on bad data.

    Args:
        robot: a built-in robot's name, the path of a robot YAML, or a loaded robot.
        model: a bundle, its folder or a shipped name. None takes the one shipped for the robot.
        check: whether data that contradicts physics reads STALE.

    Raises:
        HaloError: the robot or the bundle is missing or damaged, or they do not fit each other.
    """

    def __init__(
        self,
        robot: Robot | str | Path,
        model: Bundle | str | Path | None = None,
        *,
        check: bool = True,
    ) -> None:
        self.robot = robot if isinstance(robot, Robot) else load_robot(robot)
        """Its `joint_names` give the order of `q` and `dq`."""
        bundle = model if isinstance(model, Bundle) else bundle_for(self.robot, model)
        self._watch = Watch(self.robot, bundle, check)
        self._monitor, self._lowstate = self._watch.pipeline.monitor, LowStateObjects(self.robot)
        count = len(self.robot.joint_names)
        self._shapes = [(1, width) for width in (count, count, 4, 3, 3)]
        self._time, self._heard = math.nan, math.inf
        self._verdict = Verdict(self._monitor.status, None)

    def update(
        self,
        time: float,
        q: ArrayLike,
        dq: ArrayLike,
        quat: ArrayLike,
        gyro: ArrayLike,
        accel: ArrayLike | None = None,
    ) -> Verdict:
        """Take one sample. A repeated time is skipped, and reads STALE after 0.15 s of them.

        Args:
            time: seconds on any steady clock.
            q: (J,) joint positions in rad or m.
            dq: (J,) joint velocities in rad/s or m/s.
            quat: (4,) the IMU's orientation w, x, y, z in a z-up world.
            gyro: (3,) angular velocity in the IMU's frame, rad/s.
            accel: (3,) specific force in the IMU's frame, m/s^2, if there is an accelerometer.
        """
        given = (q, dq, quat, gyro, _NO_ACCELEROMETER if accel is None else accel)
        try:
            time, parts = float(time), [np.array(part, float, ndmin=2) for part in given]
        except (TypeError, ValueError, OverflowError, RuntimeError):
            return self._unusable("it holds something that is no number")
        if [part.shape for part in parts] != self._shapes:
            wrong = (
                f"{name} needs {shape[1]} values"
                for name, part, shape in zip(_PARTS, parts, self._shapes, strict=True)
                if part.shape != shape
            )
            return self._unusable(next(wrong))
        if not math.isfinite(time):
            return self._unusable("its time is not finite")
        if time == self._time:
            return self._repeated()
        self._time, self._heard = time, monotonic()
        self._watch.update(Samples(np.array([time]), *parts))
        return self._latest()

    def update_lowstate(self, message: Any) -> Verdict:
        """Take one `LowState` of the Unitree SDK or of ROS, timed by its tick."""
        try:
            sample = self._lowstate.read(message)
        except HaloError as error:
            return self._unusable(str(error))
        return self._repeated() if sample is None else self.update(*sample)

    def explain(self) -> str:
        """Return the cause and remedy of any contradiction so far. Call it outside the loop."""
        return "\n".join(finding.text for finding in self._watch.pipeline.findings())

    def _repeated(self) -> Verdict:
        if monotonic() - self._heard > SILENCE:
            self._watch.silence()
            return self._latest()
        return self._verdict

    def _latest(self) -> Verdict:
        status, step = self._monitor.status, self._monitor.last_step
        if status is not self._verdict.status:
            stale = status.level == Level.STALE
            self._verdict = Verdict(status, None if step is None or stale else step.prediction)
        return self._verdict

    def _unusable(self, why: str) -> Verdict:
        status = Status(self._monitor.status.time, Level.STALE, f"unusable sample: {why}")
        self._verdict = Verdict(status, None)
        return self._verdict
