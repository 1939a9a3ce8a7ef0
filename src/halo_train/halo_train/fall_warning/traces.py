"""What each method of warning made of each trial, over time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.events import Frame, Touchdown
from halo_impact_detector.robots.robot import Robot
from halo_rom.model.bundle import Bundle
from halo_rom.model.region import Region
from halo_rom.monitor.fall.network import needs_latent_model
from halo_rom.monitor.fall.rules import usual_height
from halo_rom.monitor.judgement import Judge
from halo_rom.monitor.monitor import Monitor
from halo_rom.monitor.status import Level
from halo_sim.systems.system import System
from halo_train.fall_warning.baselines import SimpleRules
from halo_train.fall_warning.batch_alarm import BatchAlarm
from halo_train.fall_warning.warning import REGION_RULE, FallWarning
from halo_train.rollouts.record import Trial

CRITICAL = "critical"
"""The trace that is 1 while the monitor reads CRITICAL. "monitor" is the score behind it."""


@dataclass(frozen=True)
class Trace:
    """One method's scores in one trial. It alarms when a score passes its threshold."""

    times: Array
    scores: Array
    onset: float
    fall_time: float
    """NaN if the robot survived."""

    @property
    def fell(self) -> bool:
        """Whether the trial ended in a fall."""
        return not np.isnan(self.fall_time)

    @property
    def peak(self) -> float:
        """The highest score at any time."""
        return float(np.fmax.reduce(self.scores, initial=-np.inf))

    def lead(self, threshold: float) -> float:
        """Return the seconds from the first alarm raised after the onset to the fall, or NaN."""
        above = self.scores > threshold
        raised = self.times[above & ~np.r_[False, above[:-1]][: len(above)]]
        raised = raised[(raised >= self.onset) & (raised < self.fall_time)]
        return float(self.fall_time - raised[0]) if len(raised) else np.nan


Traces = dict[str, list[Trace]]
"""For each method, one trace a trial."""


def disturbed(trials: Sequence[Trial]) -> list[Trial]:
    """Return the trials that lasted until their disturbance."""
    return [trial for trial in trials if trial.onset < trial.end and len(trial.frames)]


def warning_traces(
    alarm: Callable[[Trial], tuple[Array, Array]], trials: Sequence[Trial]
) -> Traces:
    """Return the traces "monitor" and `CRITICAL`, given what makes them of one trial."""
    traces: Traces = {"monitor": [], CRITICAL: []}
    for trial in trials:
        for name, values in zip(traces, alarm(trial), strict=True):
            traces[name].append(_trace(trial, trial.frames["time"], values))
    return traces


def monitor_traces(bundle: Bundle, robot: Robot, trials: Sequence[Trial]) -> Traces:
    """Return what a monitor of the bundle makes of a robot's trials."""
    monitor, warning = Monitor(bundle.for_robot(robot)), FallWarning.of(bundle)
    if needs_latent_model(warning.entry):
        return warning_traces(partial(follow, monitor), trials)
    alarm = BatchAlarm(warning, robot.state_names, usual_height(bundle))
    return warning_traces(lambda trial: alarm(trial.frames), trials)


def follow(monitor: Monitor, trial: Trial) -> tuple[Array, Array]:
    """Return a live monitor's score at each frame, and whether it reads CRITICAL."""
    monitor.reset()
    scores, critical = [], []
    for event in trial.events():
        if isinstance(event, Frame):
            critical.append(monitor.on_frame(event).level == Level.CRITICAL)
            scores.append(monitor.fall_score)
        else:
            monitor.on_touchdown(event)
    return np.array(scores), np.array(critical)


def baseline_traces(bundle: Bundle | None, system: System, trials: Sequence[Trial]) -> Traces:
    """Return the traces of each form of each simple rule, and with a bundle those of V/c*."""
    rules = SimpleRules(system)
    traces: Traces = {}
    for trial in trials:
        for name, values in rules(trial.frames).items():
            traces.setdefault(name, []).append(_trace(trial, trial.frames["time"], values))
    if bundle is not None:
        judge = Judge(bundle.for_robot(system.robot))
        traces[REGION_RULE] = [_region_trace(judge, bundle.region, trial) for trial in trials]
    return traces


def _region_trace(judge: Judge, region: Region, trial: Trial) -> Trace:
    judge.forget()
    steps = replace(trial, frames=trial.frames[:0]).events()
    values = [region.value(judge(step).latent) for step in steps if isinstance(step, Touchdown)]
    ratios = np.array(values) / (region.c_star or 1.0)
    return _trace(trial, trial.touchdowns["detected_at"], ratios)


def _trace(trial: Trial, times: Array, scores: Array) -> Trace:
    return Trace(times, scores.astype(float), trial.onset, trial.fall_time)
