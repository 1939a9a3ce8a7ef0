"""Steers a batch of robots as people do."""

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_sim.simulation.simulator import Simulator

_FIRST_MOVE = (0.9, 1.5)
"""Seconds under the usual command. A random start is on one leg, and must be walked out of."""
_LEAST_HOLD, _MORE_HOLD = 0.8, 2.4
_PATIENT_HOLD = 4.5
_SLEW = (1.5, 8.0)
"""How fast a thumb moves the stick, in m/s or rad/s each second."""
_AXIS_USED = (0.8, 0.45, 0.55)
"""So that one command in twenty is to stand."""
_USUAL_SHARE = 0.08


class Joystick:
    """Moves each robot's command about every 3 s, within the system's range of commands.

    It stands, walks, backs up, sidesteps and turns, alone and in any mix. A `patient` one holds
    each command for about 7 s.
    """

    def __init__(self, sim: Simulator, *, patient: bool = False) -> None:
        assert sim.system.commands is not None
        self._sim, self._range = sim, np.array(sim.system.commands, float)
        self._least_hold = _PATIENT_HOLD if patient else _LEAST_HOLD
        self._target = sim.command.copy()
        self._due = sim.rng.uniform(*_FIRST_MOVE, sim.count)
        self._slew = np.exp(sim.rng.uniform(np.log(_SLEW[0]), np.log(_SLEW[1]), (sim.count, 1)))

    def move(self) -> None:
        """Call it once each control period."""
        sim = self._sim
        due = np.flatnonzero(sim.physics.time >= self._due)
        if len(due):
            self._target[due] = self._draw(len(due))
            self._due[due] += self._least_hold + sim.rng.exponential(_MORE_HOLD, len(due))
        reach = self._slew * sim.layout.control_period
        sim.command[:] = self._target.clip(sim.command - reach, sim.command + reach)

    def _draw(self, count: int) -> Array:
        rng, (low, high) = self._sim.rng, self._range
        command = rng.uniform(low, high, (count, 3)) * (rng.random((count, 3)) < _AXIS_USED)
        command[rng.random(count) < _USUAL_SHARE] = self._sim.system.command
        return np.asarray(command.clip(low, high))
