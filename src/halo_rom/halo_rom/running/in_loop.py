"""The monitor as one call inside a control loop."""

import math
from pathlib import Path
from time import monotonic
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.events import FRAME_PERIOD
from halo_impact_detector.recordings.unitree.objects import LowStateObjects
from halo_impact_detector.robots.robot import Robot, load_robot
from halo_impact_detector.samples import Samples
from halo_rom.model.bundle import Bundle, Prediction
from halo_rom.monitor.status import Level, Status
from halo_rom.running.pipeline import Pipeline
from halo_rom.running.session import SILENCE, bundle_for

_NO_ACCELEROMETER = (0.0, 0.0, 0.0)
_PARTS = ("q", "dq", "quat", "gyro", "accel")
_BATCH = FRAME_PERIOD / 2
"""Samples are gathered for this long, but a frame's own sample never waits."""
_ROOM = 32
_STAGE, _ALL_AT_ONCE = 0.002, 0.015
"""Seconds of the loop's period for each stage of a touchdown's work, and for all of it."""


class Verdict(NamedTuple):
    """What the monitor says after a sample."""

    status: Status
    prediction: Prediction | None
    """From the latest touchdown. None before a run of steps begins, and while STALE."""


class GaitMonitor:
    """Give it each sensor sample of one robot, at 50 Hz or more, from one thread.

    Its verdicts are those of `halo replay`. In a fast loop a touchdown's comes a few calls later,
    and its prediction after that, since the work is spread over them. All that is slow or may fail
    happens here, so make it before the loop starts: no later call compiles, waits, or raises on
    bad data.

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
        self._pipeline, self._lowstate = (
            Pipeline(self.robot, bundle, check),
            LowStateObjects(self.robot),
        )
        count = len(self.robot.joint_names)
        self._widths = (count, count, 4, 3, 3)
        self._times, self._gathered = np.zeros(_ROOM), 0
        self._parts = [np.zeros((_ROOM, width)) for width in self._widths]
        self._time, self._batch, self._heard = math.nan, math.nan, math.inf
        self._prediction: Prediction | None = None
        self._verdict = Verdict(self._pipeline.monitor.status, None)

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
        given: Any = (q, dq, quat, gyro, _NO_ACCELEROMETER if accel is None else accel)
        try:
            for name, width, part, values in zip(
                _PARTS, self._widths, self._parts, given, strict=True
            ):
                if len(values) != width:
                    return self._stale(f"unusable sample: {name} needs {width} values")
                part[self._gathered] = values
            self._times[self._gathered] = time = float(time)
        except (TypeError, ValueError, OverflowError, RuntimeError):
            return self._stale("unusable sample: it is not a time and arrays of numbers")
        if not abs(time) < 1e300:
            return self._stale("unusable sample: its time is not finite")
        return self._repeated() if time == self._time else self._advance(time)

    def update_lowstate(self, message: Any) -> Verdict:
        """Take one `LowState` of the Unitree SDK or of ROS, timed by its tick."""
        try:
            sample = self._lowstate.read(message)
        except HaloError as error:
            return self._stale(f"unusable sample: {error}")
        return self._repeated() if sample is None else self.update(*sample)

    def explain(self) -> str:
        """Return the cause and remedy of any contradiction so far. Call it outside the loop."""
        return "\n".join(finding.text for finding in self._pipeline.findings())

    def _advance(self, time: float) -> Verdict:
        """Do this call's share of the work, so that no call has much."""
        pipeline, period, batch = self._pipeline, time - self._time, (time + 2e-6) // _BATCH
        self._time, self._heard, self._gathered = time, monotonic(), self._gathered + 1
        stages = max(round(period / _STAGE), 1) if 0 < period < _ALL_AT_ONCE else None
        if batch != self._batch or self._gathered == _ROOM:
            if stages is not None and pipeline.waiting:
                stages -= 1
            count, self._gathered, self._batch = self._gathered, 0, batch
            pipeline.detect(Samples(self._times[:count], *(part[:count] for part in self._parts)))
        busy = bool(pipeline.waiting)
        if busy:
            pipeline.judge(stages)
        status, step = pipeline.monitor.status, pipeline.monitor.last_step
        if step is None:
            self._prediction = None
        elif step.forecast.advance(0 if busy and stages is not None else stages):
            self._prediction = step.prediction
        if status is not self._verdict.status or self._prediction is not self._verdict.prediction:
            self._verdict = Verdict(status, self._prediction)
        return self._verdict

    def _repeated(self) -> Verdict:
        if monotonic() - self._heard > SILENCE:
            return self._stale(f"no data for {SILENCE} s or more")
        return self._verdict

    def _stale(self, reason: str) -> Verdict:
        self._verdict = Verdict(Status(self._verdict.status.time, Level.STALE, reason), None)
        return self._verdict
