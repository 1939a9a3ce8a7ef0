"""The monitor's topics: what each message holds, and when it goes out."""

import math
from collections.abc import Callable
from typing import Any

from halo_impact_detector.events import Frame
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.topics import Fields, stamp
from halo_rom.display.landings import FIELDS, landings
from halo_rom.monitor.judgement import Judgement
from halo_rom.monitor.status import Status

STATUS, PREDICTION, LANDINGS = "halo/status", "halo/prediction", "halo/landings"
_STEP_SCALARS = ("ratio", "reconstruction_error", "surprise")
SCALARS = {
    name: f"halo/scalars/{name}"
    for name in (*_STEP_SCALARS, "level", "fall_probability", "tilt", "height")
}


class Verdicts:
    """The status goes out first, since someone may be waiting to act on it.

    `send` takes a topic and a message. `clock` gives the seconds that `heartbeat` counts in.
    """

    def __init__(
        self, send: Callable[[str, Fields], None], clock: Callable[[], float], heartbeat: float
    ) -> None:
        self._send, self._clock, self._heartbeat = send, clock, heartbeat
        self._change: Status | None = None
        self._due = -math.inf

    def status(self, status: Status) -> bool:
        """Send the status if its level or reason is new, and return whether it was."""
        if changed := self._note(status):
            self._publish(status)
            self._scalars(level=status.level)
        return changed

    def frame(self, frame: Frame, status: Status) -> None:
        """Send the values that each frame brings."""
        self._scalars(
            level=status.level,
            fall_probability=status.fall_probability,
            tilt=frame.tilt,
            height=frame.height,
        )

    def step(self, judgement: Judgement, status: Status, touchdown: Any, header: Any) -> None:
        """Send a judged touchdown. It and its header come as messages or as their fields."""
        self._note(status)
        self._publish(status)
        self._send(PREDICTION, {"header": header, "touchdown": touchdown, **_prediction(judgement)})
        self._scalars(**{name: getattr(judgement, name) for name in _STEP_SCALARS})

    def landings(self, judgement: Judgement, robot: Robot, header: Any) -> None:
        """Send the footsteps predicted from a touchdown, if the robot is a biped."""
        rows = [dict(zip(FIELDS, row, strict=True)) for row in landings(robot, judgement).tolist()]
        if rows:
            landed, *ahead = (row | {"foot": int(row["foot"])} for row in rows)
            self._send(LANDINGS, {"header": header, "landed": landed, "landings": ahead})

    def beat(self, status: Status) -> None:
        """Repeat the status if that is due."""
        if self._clock() >= self._due:
            self._publish(status)

    def _note(self, status: Status) -> bool:
        last = self._change
        changed = last is None or (status.level, status.reason) != (last.level, last.reason)
        if changed or (last is not None and status.time < last.time):
            self._change = status
        return changed

    def _publish(self, status: Status) -> None:
        message = {
            "header": {"stamp": stamp(status.time)},
            "since": stamp((self._change or status).time),
            "level": int(status.level),
            "reason": status.reason,
            "in_roa": bool(status.in_roa),
            "ratio": float(status.ratio),
            "fall_probability": float(status.fall_probability),
        }
        self._send(STATUS, message)
        self._due = self._clock() + self._heartbeat

    def _scalars(self, **values: float) -> None:
        for name, value in values.items():
            self._send(SCALARS[name], {"data": float(value)})


def _prediction(judgement: Judgement) -> Fields:
    ahead = judgement.prediction
    return {
        "latent": judgement.latent,
        "ratio": float(judgement.ratio),
        "in_roa": bool(judgement.in_roa),
        "reconstruction_error": float(judgement.reconstruction_error),
        "surprise": float(judgement.surprise),
        "steps": [
            {"foot": int(foot), "latent": latent, "state": state}
            for foot, latent, state in zip(ahead.feet, ahead.latent, ahead.states, strict=True)
        ],
    }
