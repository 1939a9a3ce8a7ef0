"""What the monitor itself reads: on undisturbed steps, and once a leg has a fault."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.signal import lfilter

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.events import Touchdown
from halo_impact_detector.robots.robot import Robot
from halo_rom.model.bundle import Bundle
from halo_rom.model.legs import leg_joints
from halo_rom.monitor.faults import FAULT, PACE
from halo_rom.monitor.monitor import Monitor
from halo_rom.monitor.status import Level, Status
from halo_train.intervals import rate
from halo_train.rollouts.faults import SLIP, WEAK
from halo_train.rollouts.record import Trial
from halo_train.rom.view import View

FAULT_SECONDS = 3.0
"""A fault must be flagged this soon."""
_SETTLED = 2.0
"""Seconds that a rollout gets to walk out of its random start."""


def step_statuses(bundle: Bundle, trials: Sequence[Trial]) -> list[list[Status]]:
    """Return the status after each touchdown of each trial. The trials need their frames."""
    monitor, statuses = Monitor(bundle), []
    for trial in trials:
        monitor.reset()
        found = []
        for event in trial.events():
            if isinstance(event, Touchdown):
                monitor.on_touchdown(event)
                found.append(monitor.status)
            else:
                monitor.on_frame(event)
        statuses.append(found)
    return statuses


def undisturbed_scores(bundle: Bundle, trials: Sequence[Trial]) -> dict[str, Any]:
    """Return the share of steps that read OK, in the trials that do not fall by themselves."""
    upright = [trial for trial in trials if not trial.fell]
    steps = [s for found in step_statuses(bundle, upright) for s in found if s.time > _SETTLED]
    scores = rate("undisturbed_ok_rate", np.array([s.level == Level.OK for s in steps]))
    scores |= rate("undisturbed_fall_rate", np.array([trial.fell for trial in trials]))
    if bundle.session("fault") is not None:
        scores |= rate("false_fault_rate", np.array([s.reason.startswith(FAULT) for s in steps]))
    return scores


def fault_scores(
    bundle: Bundle, robot: Robot, trials: Sequence[Trial], sound: Sequence[Trial]
) -> dict[str, Any]:
    """Return how often each kind of fault is flagged in time, and with the right leg.

    Trials that fall in that time are left out, as the fall warning's. `sound` are undisturbed
    trials, which set the threshold of the simple rule that the scores are set beside.
    """
    trials = [trial for trial in trials if len(trial.faults) and not trial.fell]
    left = leg_joints(robot)[0]
    flagged, named = np.zeros((2, len(trials)), bool)
    for index, (trial, found) in enumerate(zip(trials, step_statuses(bundle, trials), strict=True)):
        timely = (s.reason for s in found if 0 <= s.time - trial.onset <= FAULT_SECONDS)
        reason = next((reason for reason in timely if reason.startswith(FAULT)), "")
        side = bundle.feet[robot.joint_names[int(trial.faults[0, 1])] not in left]
        flagged[index], named[index] = bool(reason), f"the {side} leg" in reason
    kinds, simple = (
        np.array([t.faults[0, 2] for t in trials]),
        _threshold_rule(bundle, trials, sound),
    )
    scores = rate("fault_leg_named_rate", named[flagged])
    for name, kind in (("slip", SLIP), ("weak_motor", WEAK)):
        scores |= rate(f"{name}_flagged_rate", flagged[kinds == kind])
        scores |= rate(f"{name}_flagged_by_threshold_rate", simple[kinds == kind])
    return scores


def _threshold_rule(bundle: Bundle, trials: Sequence[Trial], sound: Sequence[Trial]) -> Array:
    """Flag a running mean of the last two steps that lies far from those of sound robots.

    The distance is Mahalanobis's, and 0.5% of the steps of other sound robots pass its threshold.
    """

    def means(some: Sequence[Trial]) -> tuple[Array, View]:
        view = View.of(bundle, some)
        returns = view.returns
        sides = [view.rows * (returns.foot[:, None] == foot) for foot in (0, 1)]
        runs = np.split(np.hstack(sides), np.flatnonzero(np.diff(returns.trial)) + 1)
        return np.vstack([lfilter([PACE], [1, PACE - 1], run, axis=0) for run in runs]), view

    (fitted, own), (others, other), (faulty, view) = map(means, (sound[::2], sound[1::2], trials))
    fitted, others = fitted[own.returns.ordinary], others[other.returns.ordinary]
    inverse = np.linalg.inv(np.cov(fitted.T) + 1e-5 * np.eye(fitted.shape[1]))
    usual, found = (((x := m - fitted.mean(0)) @ inverse * x).sum(1) for m in (others, faulty))
    timely = (view.returns.fault >= 0) & (view.returns.fault <= FAULT_SECONDS)
    raised = view.returns.trial[timely & (found > np.quantile(usual, 0.995))]
    return np.isin(np.arange(len(trials)), raised)
