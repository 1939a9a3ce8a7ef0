"""What each method of warning made of each trial, over time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.progress import Progress, silent
from halo_impact_detector.events import Frame
from halo_rom.model.bundle import Bundle
from halo_rom.monitor.monitor import Monitor
from halo_rom.monitor.status import Level
from halo_sim.systems.system import System
from halo_train.fall_warning.baselines import CapturePoints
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


def disturbed(trials: Sequence[Trial]) -> list[Trial]:
    """Return the trials that lasted until their disturbance."""
    return [trial for trial in trials if trial.onset < trial.end and len(trial.frames)]


def monitor_traces(
    bundle: Bundle, trials: Sequence[Trial], progress: Progress = silent
) -> dict[str, list[Trace]]:
    """Run the live monitor over each trial."""
    monitor = Monitor(bundle, horizon=1)
    traces: dict[str, list[Trace]] = {"monitor": [], CRITICAL: []}
    for done, trial in enumerate(trials, 1):
        monitor.reset()
        scores, critical = [], []
        for event in trial.events():
            if isinstance(event, Frame):
                critical.append(monitor.on_frame(event).level == Level.CRITICAL)
                scores.append(monitor.fall_score)
            else:
                monitor.on_touchdown(event)
        for name, values in (("monitor", scores), (CRITICAL, critical)):
            traces[name].append(_trace(trial, trial.frames["time"], np.array(values, float)))
        progress("Monitoring the trials", done, len(trials))
    return traces


def baseline_traces(
    bundle: Bundle, system: System, trials: Sequence[Trial]
) -> dict[str, list[Trace]]:
    """Return the traces of "tilt", "roa_only" and each form of the capture point."""
    capture = CapturePoints(system)
    traces: dict[str, list[Trace]] = {}
    for trial in trials:
        frames, steps = trial.frames, trial.touchdowns
        for name, values in ({"tilt": frames["tilt"]} | capture(frames)).items():
            traces.setdefault(name, []).append(_trace(trial, frames["time"], values))
        values = bundle.region.value(bundle.encode(steps["state"], steps["foot"]))
        ratios = values / (bundle.region.c_star or 1.0)
        traces.setdefault("roa_only", []).append(_trace(trial, steps["detected_at"], ratios))
    return traces


def _trace(trial: Trial, times: Array, scores: Array) -> Trace:
    return Trace(times, scores, trial.onset, trial.fall_time)
