"""One simulated robot under the monitor, in one process."""

from collections.abc import Sequence
from typing import Any

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.detection.detector import Detector
from halo_impact_detector.events import Touchdown
from halo_impact_detector.samples import Samples
from halo_rom.model.bundle import Bundle
from halo_rom.monitor.judgement import Judgement
from halo_rom.monitor.status import Status
from halo_rom.running.pipeline import Pipeline
from halo_sim.policy.loading import Policy
from halo_sim.running.odometer import Odometer
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.sensors import Truth
from halo_sim.simulation.simulator import SimOptions
from halo_sim.systems.system import System

_AFTER_FALL = 1.5
"""Seconds that a run goes on once the robot is down."""


class MonitoredRun:
    """Steps the robot and judges its samples. Without a bundle it only finds the touchdowns."""

    def __init__(
        self,
        system: System,
        policy: Policy,
        bundle: Bundle | None,
        options: SimOptions | None = None,
        pushes: Sequence[tuple[float, Array]] = (),
        command: Sequence[float] | None = None,
    ) -> None:
        self._loop = ClosedLoop(system, policy, options)
        self._loop.begin(command or system.command)
        self.sim = self._loop.sim
        self.sim.timetable += pushes
        self._watcher = Pipeline(system.robot, bundle) if bundle else Detector(system.robot)
        self.odometer, self._touchdowns = Odometer(self.sim), 0

    @property
    def time(self) -> float:
        """Seconds simulated so far."""
        return float(self.sim.physics.time[0])

    @property
    def over(self) -> bool:
        """Whether the robot has lain long enough that there is no more to see."""
        fall_time = self.odometer.fall_time
        return fall_time is not None and self.time >= fall_time + _AFTER_FALL

    def step(self) -> tuple[Samples, Truth, Sequence[Judgement | Status | Touchdown]]:
        """Run one control period. Return its (T,) samples, its truth and what came of them."""
        batch, truth = self._loop.step()
        samples = batch[0]
        self.odometer.update(samples.time, truth)
        if isinstance(self._watcher, Pipeline):
            return samples, truth, self._watcher.update(samples)
        touchdowns = [e for e in self._watcher.update(samples)[0] if isinstance(e, Touchdown)]
        self._touchdowns += len(touchdowns)
        return samples, truth, touchdowns

    def summary(self) -> dict[str, Any]:
        """Return the monitor's summary, the fall's time, and the mean forward speed before it."""
        unjudged = {"touchdowns": self._touchdowns, "roa_exits": None, "first_critical_time": None}
        return {
            "system": self.sim.system.name,
            "duration": self.time,
            "fall_time": self.odometer.fall_time,
            "mean_speed": self.odometer.mean_speed,
            **(self._watcher.summary() if isinstance(self._watcher, Pipeline) else unjudged),
        }
