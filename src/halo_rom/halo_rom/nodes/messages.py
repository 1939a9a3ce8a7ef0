"""The monitor's results as ROS messages, and back."""

import time

import numpy as np
from diagnostic_msgs.msg import DiagnosticStatus, KeyValue
from halo_msgs.msg import GaitStatus, PredictedStep, PreImpactState, StepPrediction
from rclpy.qos import DurabilityPolicy, QoSProfile

from halo_impact_detector.nodes.messages import doubles, read_touchdown, to_seconds, to_stamp
from halo_rom.model.bundle import Prediction
from halo_rom.monitor.judgement import Judgement
from halo_rom.monitor.status import Level, Status

STATUS = (
    GaitStatus,
    "halo/status",
    QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL),
)
PREDICTIONS = (StepPrediction, "halo/prediction", QoSProfile(depth=10))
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


def status_message(status: Status, since: float) -> GaitStatus:
    """Return the message for `halo/status`. Its level and reason began at the time `since`."""
    message = GaitStatus(
        since=to_stamp(since),
        level=int(status.level),
        reason=status.reason,
        in_roa=bool(status.in_roa),
        ratio=float(status.ratio),
        fall_probability=float(status.fall_probability),
    )
    message.header.stamp = to_stamp(status.time)
    return message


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


def prediction_message(judgement: Judgement, touchdown: PreImpactState) -> StepPrediction:
    """Return the message for `halo/prediction`."""
    ahead = judgement.prediction
    return StepPrediction(
        header=touchdown.header,
        touchdown=touchdown,
        latent=doubles(judgement.latent),
        ratio=float(judgement.ratio),
        in_roa=bool(judgement.in_roa),
        reconstruction_error=float(judgement.reconstruction_error),
        surprise=float(judgement.surprise),
        steps=[
            PredictedStep(foot=int(foot), latent=doubles(latent), state=doubles(state))
            for foot, latent, state in zip(ahead.feet, ahead.latent, ahead.states, strict=True)
        ],
    )


def read_prediction(message: StepPrediction) -> Judgement:
    """Return the judgement that a message holds."""
    return Judgement(
        touchdown=read_touchdown(message.touchdown),
        latent=np.array(message.latent),
        ratio=message.ratio,
        in_roa=message.in_roa,
        reconstruction_error=message.reconstruction_error,
        surprise=message.surprise,
        prediction=Prediction(
            latent=np.array([step.latent for step in message.steps]),
            states=np.array([step.state for step in message.steps]),
            feet=np.array([step.foot for step in message.steps]),
        ),
    )
