"""The monitor's results as ROS messages, and back."""

import time

import numpy as np
from diagnostic_msgs.msg import DiagnosticStatus, KeyValue
from halo_msgs.msg import GaitStatus, LandingPrediction, StepPrediction
from rclpy.qos import DurabilityPolicy, QoSProfile

from halo_impact_detector.nodes.messages import read_touchdown, to_seconds
from halo_rom.model.bundle import Prediction
from halo_rom.monitor.judgement import Judgement
from halo_rom.monitor.stages import Deferred
from halo_rom.monitor.status import Level, Status
from halo_rom.topics import verdicts

STATUS = (
    GaitStatus,
    verdicts.STATUS,
    QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL),
)
PREDICTIONS = (StepPrediction, verdicts.PREDICTION, QoSProfile(depth=10))
LANDINGS = (LandingPrediction, verdicts.LANDINGS, QoSProfile(depth=10))
_DIAGNOSTIC_LEVELS = {
    Level.IDLE: DiagnosticStatus.OK,
    Level.OK: DiagnosticStatus.OK,
    Level.WARNING: DiagnosticStatus.WARN,
    Level.CRITICAL: DiagnosticStatus.ERROR,
    Level.STALE: DiagnosticStatus.STALE,
}
_MONITOR_TIMEOUT = 2.0
"""Seconds without a heartbeat after which a display stops believing the last status."""


class StatusFeed:
    """The latest status as a display should show it: STALE once the monitor has gone."""

    def __init__(self) -> None:
        self._status, self._expiry = Status(0.0, Level.STALE, ""), 0.0

    def latest(self, arrived: list[GaitStatus]) -> Status:
        """Take in the messages that have just come, if any."""
        for last in arrived[-1:]:
            verdict = (Level(last.level), last.reason, last.in_roa, last.ratio)
            self._status = Status(to_seconds(last.header.stamp), *verdict, last.fall_probability)
            self._expiry = time.monotonic() + _MONITOR_TIMEOUT
        if time.monotonic() > self._expiry:
            return Status(self._status.time, Level.STALE, "no monitor")
        return self._status


def diagnostic_message(status: Status, name: str, robot: str, **facts: object) -> DiagnosticStatus:
    """Return one entry for `/diagnostics`."""
    values = {"level": status.level.name, "in_roa": status.in_roa, "ratio": f"{status.ratio:.3g}"}
    return DiagnosticStatus(
        level=_DIAGNOSTIC_LEVELS[status.level],
        name=name,
        message=status.reason,
        hardware_id=robot,
        values=[KeyValue(key=key, value=str(value)) for key, value in (values | facts).items()],
    )


def read_prediction(message: StepPrediction) -> Judgement:
    """Return the judgement that a message holds."""
    prediction = Prediction(
        latent=np.array([step.latent for step in message.steps]),
        states=np.array([step.state for step in message.steps]),
        feet=np.array([step.foot for step in message.steps]),
    )
    return Judgement(
        touchdown=read_touchdown(message.touchdown),
        latent=np.array(message.latent),
        ratio=message.ratio,
        in_roa=message.in_roa,
        reconstruction_error=message.reconstruction_error,
        surprise=message.surprise,
        forecast=Deferred.of(prediction),
    )
