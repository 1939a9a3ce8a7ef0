"""How one simulated robot's run went, by the simulator's truth."""

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_sim.running.gait_check import forward_speed
from halo_sim.simulation.sensors import Truth
from halo_sim.simulation.simulator import Simulator


class Odometer:
    """Follows the first robot of a simulator."""

    def __init__(self, sim: Simulator) -> None:
        self._sim = sim
        self.fall_time: float | None = None
        """When the base first went below the system's fall height."""
        self._upright_steps, self._speed_sum = 0, 0.0

    @property
    def mean_speed(self) -> float:
        """Forward speed before any fall, m/s."""
        return self._speed_sum / max(self._upright_steps, 1)

    def update(self, times: Array, truth: Truth) -> None:
        """Take in one control period, whose samples have the (T,) `times`."""
        down = truth.base[0, :, 2] < self._sim.system.fall_height
        if self.fall_time is None and down.any():
            self.fall_time = float(times[np.argmax(down)])
        if self.fall_time is None:
            self._speed_sum += float(forward_speed(truth, self._sim.model.opt.timestep)[0])
            self._upright_steps += 1

    def line(self) -> str:
        """Return the outcome in words."""
        ending = "stayed up" if self.fall_time is None else f"fell at {self.fall_time:.2f} s"
        name, time = self._sim.system.name, self._sim.physics.time[0]
        return f"{name} {ending}: {time:g} s simulated, {self.mean_speed:.2f} m/s."
