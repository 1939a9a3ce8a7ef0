"""Turns trials into what the fall network and the rules learn from."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.events import FRAME_PERIOD
from halo_impact_detector.robots.robot import Robot
from halo_rom.model.legs import legs_and_base
from halo_rom.monitor.fall.features import FallFeatures
from halo_rom.monitor.fall.rules import FallSigns
from halo_sim.simulation.simulator import PUSH_DURATION
from halo_train.fall_warning.batch_alarm import unbroken_runs
from halo_train.rollouts.record import Trial

HORIZONS = (2.0, 0.8, 0.5, 0.25)
"""Seconds within which a fall is foretold. The first gives the warning, the rest only teach."""
_LOOK_AHEAD = 15
"""Frames after which the physical signs are foretold too, which teaches the motion itself."""
_SETTLED = 0.8
_BUSY = 1.2
"""Seconds after a push in which most frames are kept."""
_UNSURE = 0.6
"""Seconds at the end of a trial in which a fall may have begun without being seen through."""
_KEPT_BUSY, _KEPT_CALM = 0.6, 0.12


@dataclass(frozen=True)
class Examples:
    """A sample of N frames from the trials, and the physical signs of the motion that was safe."""

    features: Array
    """(N, F)"""
    falls: Array
    """(N, len(HORIZONS)) whether a fall that has been set off comes within each horizon."""
    signs_ahead: Array
    """(N, signs)"""
    weights: Array
    """(N,) how many frames each stands for."""
    quiet: Array
    """(Q, signs) of undisturbed frames."""
    recoveries: Array
    """(R, signs) the peaks of each trial's recoveries."""
    fell: Array
    """(T,) whether each trial ended in a fall."""


def network_inputs(robot: Robot) -> dict[str, Any]:
    """Return what a network reads of the state for each swing foot, and with which signs.

    Of a biped that is the base and the legs. Its arms differ from one controller to the next.
    """
    names = robot.state_names
    if robot.state_mirror is None:
        feet = len(robot.feet)
        return {"inputs": [list(names)] * feet, "signs": [[1.0] * len(names)] * feet}
    (index, sign), read = robot.state_mirror, [names.index(n) for n in legs_and_base(robot)]
    inputs = [[names[column] for column in columns] for columns in (read, index[read])]
    return {"inputs": inputs, "signs": [[1.0] * len(read), sign[read].tolist()]}


def make_examples(
    network: dict[str, Any], groups: Iterable[tuple[Robot, Sequence[Trial]]], seed: int
) -> Examples | None:
    """Keep the frames of each robot's trials that teach the most. None if there are none."""
    rng, parts = np.random.default_rng(seed), []
    for robot, trials in groups:
        features = FallFeatures.named(network, robot.state_names)
        signs = FallSigns(robot.state_names)
        parts += [part for trial in trials for part in _of_trial(features, signs, trial, rng)]
    columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
    return Examples(*columns) if parts else None


def _of_trial(
    features: FallFeatures, read: FallSigns, trial: Trial, rng: np.random.Generator
) -> Iterator[tuple[Array, ...]]:
    pushes = np.r_[-np.inf, trial.pushes[:, 0]]
    # A fall is put down to the last push. Before that began, nothing could have told of it.
    begins = pushes[1:][np.diff(pushes) > PUSH_DURATION + FRAME_PERIOD]
    for rows in unbroken_runs(trial.frames):
        frames = trial.frames[rows]
        time, signs = frames["time"], read.of_table(frames)
        doomed = trial.fell & (time > (begins[-1] if len(begins) else -np.inf))
        falls = doomed[:, None] & (trial.fall_time - time[:, None] < HORIZONS)
        since_push = time - pushes[np.searchsorted(pushes, time) - 1]
        share = np.where((since_push < _BUSY) | falls[:, 0], _KEPT_BUSY, _KEPT_CALM)
        known = trial.fell | (time < trial.end - _UNSURE)
        chosen = np.flatnonzero(known & (rng.random(len(time)) < share))
        ahead = signs[np.minimum(chosen + _LOOK_AHEAD, len(time) - 1)]
        # A fall soon after the next push may have been the work of the one before.
        safe = known & ~doomed & ~(trial.fall_time - time < _BUSY)
        quiet = safe & (time > _SETTLED) & np.isinf(since_push)
        peaks = signs[safe].max(axis=0, keepdims=True) if safe.any() else signs[:0]
        inputs = features.of_run(frames, chosen)
        fell = np.array([trial.fell and rows[-1] == len(trial.frames) - 1])
        yield inputs, falls[chosen], ahead, 1 / share[chosen], signs[quiet], peaks, fell
