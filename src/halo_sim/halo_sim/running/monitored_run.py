"""One simulated robot under the monitor, in one process."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.detection.detector import Detector
from halo_impact_detector.events import Touchdown
from halo_impact_detector.samples import Samples
from halo_rom.model.bundle import Bundle
from halo_rom.monitor.judgement import Judgement
from halo_rom.monitor.status import Status
from halo_rom.running.pipeline import Pipeline
from halo_sim.policy.loading import Policy
from halo_sim.running.gait_check import forward_speed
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
        seed: int = 0,
        pushes: Sequence[tuple[float, Array]] = (),
        command: Sequence[float] | None = None,
    ) -> None:
        self._loop = ClosedLoop(system, policy, SimOptions(seed=seed))
        self._loop.begin(command or system.command)
        self.sim = self._loop.sim
        self.sim.timetable += pushes
        self._watcher = Pipeline(system.robot, bundle) if bundle else Detector(system.robot)
        self.fall_time: float | None = None
        """When the base first went below the system's fall height."""
        self._touchdowns, self._upright_steps, self._speed_sum = 0, 0, 0.0

    @property
    def time(self) -> float:
        """Seconds simulated so far."""
        return float(self.sim.physics.time[0])

    @property
    def over(self) -> bool:
        """Whether the robot has lain long enough that there is no more to see."""
        return self.fall_time is not None and self.time >= self.fall_time + _AFTER_FALL

    def step(self) -> tuple[Samples, Truth, Sequence[Judgement | Status | Touchdown]]:
        """Run one control period. Return its (T,) samples, its truth and what came of them."""
        batch, truth = self._loop.step()
        samples, down = batch[0], truth.base[0, :, 2] < self.sim.system.fall_height
        if self.fall_time is None and down.any():
            self.fall_time = float(samples.time[np.argmax(down)])
        if self.fall_time is None:
            self._speed_sum += float(forward_speed(truth, self.sim.model.opt.timestep)[0])
            self._upright_steps += 1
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
            "fall_time": self.fall_time,
            "mean_speed": self._speed_sum / max(self._upright_steps, 1),
            **(self._watcher.summary() if isinstance(self._watcher, Pipeline) else unjudged),
        }
