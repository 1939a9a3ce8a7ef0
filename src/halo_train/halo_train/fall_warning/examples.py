"""Turns trials into what the fall network and the rules learn from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.progress import Progress, silent
from halo_impact_detector.events import FRAME_PERIOD, Frame, Touchdown
from halo_rom.model.bundle import Bundle
from halo_rom.monitor.fall.features import HISTORY, FallFeatures, frame_rows
from halo_rom.monitor.fall.rules import FallSigns
from halo_rom.monitor.monitor import Monitor
from halo_sim.simulation.simulator import PUSH_DURATION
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


def make_examples(
    bundle: Bundle, trials: Sequence[Trial], seed: int, progress: Progress = silent
) -> Examples:
    """Follow each trial with a monitor, and keep the frames that teach the most."""
    rng, parts = np.random.default_rng(seed), []
    monitor = Monitor(bundle.updated({"alarms": {"fall": None}}), horizon=1)
    for done, trial in enumerate(trials, 1):
        if len(trial.frames):
            parts.append(_of_trial(monitor, trial, rng))
        progress("Preparing the fall examples", done, len(trials))
    return Examples(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def trial_features(monitor: Monitor, trial: Trial, chosen: Array) -> Array:
    """Return the features that a live monitor would make at the frames with these indices."""
    features, frames = FallFeatures(monitor.bundle), trial.frames
    steps, step_times = np.zeros((len(frames), features.step_size)), np.full(len(frames), -np.inf)
    monitor.reset()
    row, step = 0, features.of_step(None)
    for event in trial.events():
        if isinstance(event, Touchdown):
            step = features.of_step(monitor.on_touchdown(event))
            continue
        monitor.on_frame(event)
        if monitor.last_step is not None:
            steps[row], step_times[row] = step, monitor.last_step.touchdown.time
        row += 1
    rows = frame_rows(cast(Frame, frames.view(np.recarray)))
    padded = np.concatenate([rows[:1].repeat(HISTORY - 1, axis=0), rows])
    windows = sliding_window_view(padded, HISTORY, axis=0).swapaxes(1, 2)
    waited, result = (
        (frames["time"] - step_times)[:, None],
        np.empty((len(chosen), features.size), "f"),
    )
    for swing in np.unique(frames["swing"][chosen]):
        same = frames["swing"][chosen] == swing
        at = chosen[same]
        result[same] = features(windows[at], swing, waited[at], steps[at])
    return result


def _of_trial(monitor: Monitor, trial: Trial, rng: np.random.Generator) -> tuple[Array, ...]:
    time, pushes = trial.frames["time"], np.r_[-np.inf, trial.pushes[:, 0]]
    read = FallSigns(monitor.bundle.state_names)
    signs = np.array([tuple(read(e).values()) for e in trial.events() if isinstance(e, Frame)])
    # A fall is put down to the last push. Before that began, nothing could have told of it.
    begins = pushes[1:][np.diff(pushes) > PUSH_DURATION + FRAME_PERIOD]
    doomed = trial.fell & (time > (begins[-1] if len(begins) else -np.inf))
    falls = doomed[:, None] & (trial.fall_time - time[:, None] < HORIZONS)
    since_push = time - pushes[np.searchsorted(pushes, time) - 1]
    share = np.where((since_push < _BUSY) | falls[:, 0], _KEPT_BUSY, _KEPT_CALM)
    known = trial.fell | (time < trial.end - _UNSURE)
    chosen = np.flatnonzero(known & (rng.random(len(time)) < share))
    features = trial_features(monitor, trial, chosen)
    ahead = signs[np.minimum(chosen + _LOOK_AHEAD, len(time) - 1)]
    usable = np.isfinite(features).all(axis=1) & np.isfinite(ahead).all(axis=1)
    # A fall soon after the next push may have been the work of the one before.
    safe = known & ~doomed & np.isfinite(signs).all(axis=1) & ~(trial.fall_time - time < _BUSY)
    quiet = safe & (time > _SETTLED) & np.isinf(since_push)
    peaks = signs[safe].max(axis=0, keepdims=True) if safe.any() else signs[:0]
    chosen = chosen[usable]
    return features[usable], falls[chosen], ahead[usable], 1 / share[chosen], signs[quiet], peaks
