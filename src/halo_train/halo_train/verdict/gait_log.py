"""How a batch of robots really moved: their mean velocity, and each landing."""

import mujoco
import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.common.arrays import Array
from halo_sim.simulation.sensors import Truth
from halo_sim.simulation.simulator import Simulator
from halo_train.rollouts.shards import Shard

_LEAST_FLIGHT = 0.06
"""Seconds that a foot must be unloaded for its landing to count as a step."""
_MOST_LANDINGS = 128


class GaitLog:
    """Reads the simulator's truth, so a gait that no detector follows is still measured."""

    def __init__(self, sim: Simulator, start: float) -> None:
        self._sim, self._start, self._biped = sim, start, bool(sim.system.robot.biped)
        model, feet = sim.model, (sim.count, len(sim.system.contacts))
        slides = model.jnt_dofadr[model.jnt_type == mujoco.mjtJoint.mjJNT_SLIDE]
        self._linear = np.arange(3) if self._biped else slides
        self._flight, self._lift, self._ground = np.zeros((3, *feet))
        self._travel, self._seconds = np.zeros((sim.count, 3)), np.zeros(sim.count)
        self._last: tuple[Array, Array, Array] | None = None
        self._count = np.zeros(sim.count, int)
        self._landings = np.full((sim.count, _MOST_LANDINGS, 3 + len(self._linear)), np.nan)

    def add(self, truth: Truth) -> None:
        """Take in the control period that has just been simulated."""
        sim, velocity = self._sim, truth.qvel[..., self._linear]
        place, yaw = truth.base[:, -1], np.zeros(sim.count)
        if self._biped:
            headings = rotations.yaw(truth.qpos[..., 3:7])
            velocity[..., :2], yaw = rotations.to_heading(velocity, headings), headings[:, -1]
        last_place, last_yaw, last_velocity = self._last or (place, yaw, velocity[:, 0])
        self._last = place, yaw, velocity[:, -1]
        watched = (sim.physics.time > self._start) & ~sim.paused
        turn = np.angle(np.exp(1j * (yaw - last_yaw)))
        moved = np.column_stack([rotations.to_heading(place - last_place, yaw), turn])
        self._travel += moved * watched[:, None]
        self._seconds += sim.layout.control_period * watched
        before = np.concatenate([last_velocity[:, None], velocity[:, :-1]], axis=1)
        self._add_landings(truth, before, watched)

    def results(self) -> Shard:
        """Return one row a robot.

        `velocity` is the (B, 3) mean forward and leftward m/s and yaw rad/s. `landings` is
        (B, L, 3 + V), padded with NaN: the time, the foot, how high it swung in m, and the linear
        velocities just before it landed.
        """
        velocity = self._travel / self._seconds.clip(1e-9)[:, None]
        return {"velocity": velocity, "landings": self._landings}

    def _add_landings(self, truth: Truth, before: Array, watched: Array) -> None:
        step, loaded, height = (
            self._sim.model.opt.timestep,
            truth.foot_force > 0,
            truth.feet[..., 2],
        )
        touches, first = loaded.any(axis=1), loaded.argmax(axis=1)
        self._lift = np.maximum(self._lift, height.max(axis=1))
        lands = touches & (self._flight + first * step >= _LEAST_FLIGHT) & watched[:, None]
        for robot, foot in np.argwhere(lands & (self._count < _MOST_LANDINGS - 1)[:, None]):
            sample = first[robot, foot]
            time = self._sim.physics.time[robot] - (self._sim.steps - sample) * step
            lift = self._lift[robot, foot] - self._ground[robot, foot]
            self._landings[robot, self._count[robot]] = time, foot, lift, *before[robot, sample]
            self._count[robot] += 1
        aloft = loaded[:, ::-1].argmax(axis=1) * step
        # A foot rolls on to its toes before it leaves, so the ground is its lowest in the stance.
        lowest = np.where(lands, np.inf, np.where(self._ground == 0, np.inf, self._ground))
        self._ground = np.where(touches, np.minimum(lowest, height.min(axis=1)), self._ground)
        self._flight = np.where(touches, aloft, self._flight + self._sim.steps * step)
        self._lift = np.where(touches, height[:, -1], self._lift)
