"""The CSV of `halo replay --steps`: one row a touchdown, with the landings predicted from it."""

import csv
import math
from typing import TextIO

from halo_impact_detector.events import Frame
from halo_impact_detector.robots.robot import Robot
from halo_rom.display.landings import FIELDS, landings
from halo_rom.model.bundle import HORIZON
from halo_rom.monitor.judgement import Judgement
from halo_rom.monitor.status import Status

_AHEAD = range(1, HORIZON + 1)
_LANDING_COLUMNS = [
    *((0, name) for name in ("x", "y", "yaw")),
    *((step, name) for step in _AHEAD for name in ("x", "y")),
    *((step, name) for step in _AHEAD for name in ("yaw", "time", "radius", "time_radius")),
]


class StepsTable:
    """Writes each row as it comes. A value that the robot or the bundle lacks is left empty."""

    def __init__(self, file: TextIO, robot: Robot) -> None:
        self._rows, self._robot = csv.writer(file), robot
        names = (f"step{step}.{name}" for step, name in _LANDING_COLUMNS)
        self._rows.writerow(["time", "foot", "level", "reason", "ratio", *names])

    def hear(self, judgement: Frame | Judgement | None, status: Status) -> None:
        """Write a touchdown with the status that it brought, and pass over all else."""
        if not isinstance(judgement, Judgement):
            return
        touchdown, steps = judgement.touchdown, landings(self._robot, judgement).tolist()
        cells = (
            _cell(steps[step][FIELDS.index(name)]) if step < len(steps) else ""
            for step, name in _LANDING_COLUMNS
        )
        verdict = (status.level.name, status.reason, _cell(judgement.ratio))
        foot = self._robot.feet[touchdown.foot]
        self._rows.writerow([_cell(touchdown.time), foot, *verdict, *cells])


def _cell(value: float) -> str:
    return "" if math.isnan(value) else f"{value:.6f}"
