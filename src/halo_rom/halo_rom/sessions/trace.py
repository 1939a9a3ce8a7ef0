"""What a session's page remembers of a replay: each frame, step and change of status."""

import math
from array import array
from dataclasses import dataclass

import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.common.arrays import Array
from halo_impact_detector.events import Frame
from halo_impact_detector.robots.robot import Robot
from halo_rom.display.footsteps import landing_poses
from halo_rom.monitor.judgement import Judgement
from halo_rom.monitor.status import Level, Status
from halo_rom.monitor.step_alarms import RECOVERING

LONGEST_STEP = 2.0
"""Seconds between touchdowns beyond which they belong to different walks."""


@dataclass(frozen=True)
class Spell:
    """A stretch of time with one level and reason."""

    start: float
    end: float
    level: Level
    reason: str


@dataclass(frozen=True)
class Frames:
    """The (T,) frames. Unusable ones hold NaN."""

    time: Array
    fall_probability: Array
    tilt: Array
    """rad"""
    lean: Array
    """(T, 2) the way that the base tilts: forward and to the left. NaN unless a biped."""
    velocity: Array
    """(T, 2) forward and to the left, m/s. NaN unless a biped is on its feet."""
    joints: Array
    """(T, J) positions, as in `Trace.joints`."""


@dataclass(frozen=True)
class Steps:
    """The (S,) judged touchdowns."""

    time: Array
    judged_at: Array
    """When each was confirmed, and brought its status."""
    foot: Array
    level: Array
    odd: Array
    """Whether it read WARNING for a reason of its own, and not in the wake of an earlier one."""
    ratio: Array
    seconds: Array
    """Since the touchdown before. NaN for the first of a walk."""
    landing: Array
    """(S, 3) x, y and yaw of the landing sole, seen from the other one. NaN unless a biped."""
    state: Array
    """(S, nx)"""
    judgements: list[Judgement]

    def during(self, start: float, end: float) -> slice:
        """Return the steps that were judged from `start` until before `end`."""
        return slice(*self.judged_at.searchsorted([start, end]))


@dataclass(frozen=True)
class Trace:
    """A whole replay. Times are seconds from the first sample, as in the printed lines."""

    robot: Robot
    duration: float
    joints: dict[str, int]
    """Each joint's name, and the index of its position in the state."""
    spells: list[Spell]
    frames: Frames
    steps: Steps


class Tracer:
    """Listens to a pipeline. It only copies, so that the replay is hardly slower."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._times, self._scalars, self._states = array("d"), array("f"), array("f")
        self._changes: list[Status] = []
        self._steps: list[tuple[Judgement, Status]] = []
        self._last: tuple[Level, str] | None = None
        # The rest of a biped's state is its angular and joint velocities.
        self._kept = 10 + len(robot.joint_names) if robot.biped else len(robot.state_names)

    def hear(self, event: Frame | Judgement | None, status: Status) -> None:
        """Take in a status, with the frame or the step that brought it, if any."""
        if (status.level, status.reason) != self._last:
            self._last = (status.level, status.reason)
            self._changes.append(status)
        if isinstance(event, Frame):
            self._times.append(event.time)
            self._scalars.extend((status.fall_probability, event.tilt, event.supported))
            self._states.extend(event.state[: self._kept].tolist())
        elif event is not None:
            self._steps.append((event, status))

    def trace(self, start: float, duration: float) -> Trace:
        """Return what was heard of `duration` seconds of samples, the first of them at `start`."""
        names = self._robot.state_names
        joints = {
            name.removesuffix(".position"): index
            for index, name in enumerate(names)
            if name.endswith(".position")
        }
        times = np.maximum.accumulate([*(item.time - start for item in self._changes), duration])
        spells = [
            Spell(max(begin, 0.0), max(end, 0.0), status.level, status.reason)
            for status, begin, end in zip(
                self._changes, times.tolist(), times[1:].tolist(), strict=False
            )
        ]
        frames = self._frames(start, list(joints.values()))
        return Trace(self._robot, duration, joints, spells, frames, self._judged(start))

    def _frames(self, start: float, joints: list[int]) -> Frames:
        states = np.asarray(self._states).reshape(-1, self._kept)
        probability, tilt, supported = np.asarray(self._scalars).reshape(-1, 3).T
        velocity = lean = np.full((len(states), 2), np.nan)
        with np.errstate(all="ignore"):
            if self._robot.biped is not None:
                velocity = rotations.to_heading(states[:, -3:-1], rotations.yaw(states[:, 3:7]))
                velocity[supported == 0] = np.nan
                lean = -rotations.up_in_body(states[:, 3:7])[:, :2]
        tilt = np.where(np.isfinite(states).all(axis=1), tilt, np.nan)
        time = np.asarray(self._times) - start
        return Frames(time, probability, tilt, lean, velocity, states[:, joints])

    def _judged(self, start: float) -> Steps:
        robot, judgements = self._robot, [judgement for judgement, _ in self._steps]
        touchdowns = [judgement.touchdown for judgement in judgements]
        time = np.array([step.time - start for step in touchdowns])
        foot = np.array([step.foot for step in touchdowns], int)
        state = np.reshape([step.state for step in touchdowns], (len(time), len(robot.state_names)))
        seconds = np.diff(time, prepend=-math.inf)
        after_gap = np.array([step.after_gap for step in touchdowns], bool)
        seconds[after_gap | (seconds > LONGEST_STEP) | (seconds <= 0)] = np.nan
        landing = np.full((len(time), 3), np.nan)
        if robot.biped is not None and touchdowns:
            landing = landing_poses(robot, state, foot)
        statuses = [status for _, status in self._steps]
        judged_at = np.array([status.time - start for status in statuses])
        level = np.array([status.level for status in statuses], int)
        own = np.array([status.reason != RECOVERING for status in statuses], bool)
        ratio = np.array([judgement.ratio for judgement in judgements])
        odd = own & (level == Level.WARNING)
        return Steps(time, judged_at, foot, level, odd, ratio, seconds, landing, state, judgements)
