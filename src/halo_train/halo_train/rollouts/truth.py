"""What really happened at each touchdown. It teaches and scores, and no monitor sees it."""

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_sim.simulation.sensors import Truth
from halo_sim.simulation.simulator import Simulator


class TruthLog:
    """Keeps a batch's soles and commands, to look them up once the touchdowns are known."""

    def __init__(self) -> None:
        self._soles: list[Array] = []
        self._commands: list[Array] = []

    def add(self, sim: Simulator, truth: Truth) -> None:
        """Take in the control period that has just been simulated."""
        self._soles.append(truth.soles.astype(np.float32))
        self._commands.append(sim.command.copy())

    def tables(self, sim: Simulator, times: list[Array]) -> list[Array]:
        """Return `Trial.truth` for each robot, given the times of its touchdowns."""
        soles, commands = np.concatenate(self._soles, axis=1), np.stack(self._commands, axis=1)
        period = sim.layout.control_period
        moved = np.diff(commands, axis=1, prepend=commands[:, :1]).any(axis=2)
        steered = np.maximum.accumulate(moved * period * np.arange(moved.shape[1]), axis=1)
        layout = [("soles", "f4", soles.shape[2:]), ("command", "f4", 3), ("steered_at", "f8")]
        tables = []
        for robot, time in enumerate(times):
            sample = np.round(time * sim.steps / period).astype(int).clip(0, soles.shape[1] - 1)
            table = np.zeros(len(time), layout)
            table["soles"] = soles[robot, sample]
            table["command"] = commands[robot, sample // sim.steps]
            table["steered_at"] = steered[robot, sample // sim.steps]
            tables.append(table)
        return tables
