"""Makes datasets of recordings and of plain arrays."""

from collections.abc import Iterable, Sequence

import numpy as np
import numpy.typing as npt

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.detection.detector import Detector
from halo_impact_detector.events import Frame, Touchdown
from halo_impact_detector.recordings import Recording
from halo_impact_detector.robots.robot import Robot
from halo_train.data.dataset import Dataset, StateSpace
from halo_train.rollouts.record import Trial, touchdown_table

MOST_TOUCHDOWNS = 200_000
"""The limit for one recording, about 16 hours of walking."""
_KEPT_FRAMES = 60_000
"""Frames that calibrate the fall rules: the first 20 minutes of stepping."""
_FALLEN_TILT, _UPRIGHT_TILT = 1.0, 0.3
_BEFORE_FALL = 2.0


def recorded_dataset(recording: Recording, name: str) -> tuple[Dataset, list[Frame]]:
    """Run the detector over a recording, and return what `events_dataset` makes of it."""
    detector = Detector(recording.robot)
    events = (event for samples in recording for event in detector.update(samples)[0])
    return events_dataset(events, recording.robot, name)


def events_dataset(
    events: Iterable[Touchdown | Frame], robot: Robot, name: str
) -> tuple[Dataset, list[Frame]]:
    """Return one trial for each spell that the robot is on its feet, and its upright frames."""
    size, trials, touchdowns = len(robot.state_names), [], []
    frames: list[Frame] = []
    down, count = False, 0
    for event in events:
        if isinstance(event, Touchdown):
            count += 1
            if count > MOST_TOUCHDOWNS:
                raise HaloError(f"{name} has over {MOST_TOUCHDOWNS:,} touchdowns. Fit part of it.")
            if not down:
                touchdowns.append(event)
        elif down:
            down = not event.tilt < _UPRIGHT_TILT
        elif event.tilt > _FALLEN_TILT:
            trials.append(Trial(touchdown_table(touchdowns, size), fall_time=event.time))
            touchdowns, down = [], True
            while frames and 0 <= event.time - frames[-1].time < _BEFORE_FALL:
                frames.pop()
        elif event.stepping and len(frames) < _KEPT_FRAMES:
            frames.append(event)
    trials.append(Trial(touchdown_table(touchdowns, size)))
    info = {"source": "recorded", "name": name}
    return Dataset(StateSpace.of(robot), trials, info, robot), frames


def array_dataset(
    returns: Iterable[npt.ArrayLike], name: str, state_names: Sequence[str] | None
) -> Dataset:
    """Return a dataset of (N, K, nx) returns, of a list of (K, nx) ones, or of one (K, nx)."""
    try:
        runs = [np.asarray(run, float) for run in returns]
        runs = [np.stack(runs)] if runs and runs[0].ndim == 1 else runs
    except (ValueError, TypeError) as error:
        raise HaloError(f"The returns are not arrays of numbers: {error}") from error
    if not runs or any(run.ndim != 2 or run.shape[1] != runs[0].shape[1] for run in runs):
        raise HaloError(
            "Give returns of shape (trajectories, steps, values), or a list of (steps, values)."
        )
    size = runs[0].shape[1]
    names = list(state_names or (f"x{index}" for index in range(size)))
    if len(names) != size:
        raise HaloError(f"There are {len(names)} state names for {size} values.")
    trials = [
        Trial(touchdown_table([Touchdown(float(k), 0, x) for k, x in enumerate(run)], size))
        for run in runs
    ]
    return Dataset(StateSpace(name, ["impact"], names, [""] * size), trials, {"source": "array"})
