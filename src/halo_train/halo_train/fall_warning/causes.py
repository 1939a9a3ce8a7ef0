"""Causes of falls that the fall network never trains on. They serve to test it."""

import copy
from dataclasses import dataclass

import mujoco
import numpy as np

from halo_impact_detector.common.errors import HaloError, unknown
from halo_sim.simulation.sensors import Truth
from halo_sim.simulation.simulator import Simulator
from halo_sim.systems.system import System
from halo_train.rollouts.scenarios import Pushes, Scenario, Script


@dataclass(frozen=True)
class _Fault(Scenario):
    """Something about the model changes at a random phase of the settled gait."""

    seconds: float = 3.0

    def begin(self, sim: Simulator) -> Script:
        period = sim.layout.control_period
        onset = np.round(sim.rng.uniform(*Pushes.first, sim.count) / period) * period
        sound, lasts = list(sim.physics.models), self._duration(sim)

        def after_step(truth: Truth) -> None:
            since = sim.physics.time - onset
            for robot in np.flatnonzero((np.abs(since) < period / 2) & ~sim.paused).tolist():
                sim.physics.models[robot] = copy.copy(sound[robot])
                self._spoil(sim, robot)
            for robot in np.flatnonzero(since >= lasts).tolist():
                sim.physics.models[robot] = sound[robot]

        return Script(onset + self.seconds, onset, after_step=after_step)

    def _duration(self, sim: Simulator) -> np.ndarray:
        return np.full(sim.count, np.inf)

    def _spoil(self, sim: Simulator, robot: int) -> None:
        raise NotImplementedError


@dataclass(frozen=True)
class Slip(_Fault):
    """The floor turns slippery for as long as it takes to cross a patch."""

    friction: tuple[float, float] = (0.02, 0.12)
    crossing: tuple[float, float] = (0.8, 2.0)
    """Seconds."""

    def _duration(self, sim: Simulator) -> np.ndarray:
        return sim.rng.uniform(*self.crossing, sim.count)

    def _spoil(self, sim: Simulator, robot: int) -> None:
        model, friction = sim.physics.models[robot], sim.rng.uniform(*self.friction)
        floor = model.geom("floor")
        pairs = (model.pair_geom1 == floor.id) | (model.pair_geom2 == floor.id)
        floor.friction[0] = model.pair_friction[pairs, :2] = friction


@dataclass(frozen=True)
class WeakMotor(_Fault):
    """One motor of one leg loses most or all of its torque."""

    strength: tuple[float, float] = (0.0, 0.2)
    """The share of its torque that is left."""

    def _spoil(self, sim: Simulator, robot: int) -> None:
        legs = [name for name in sim.system.robot.required_joints if name in sim.layout.joint_names]
        joint = sim.system.robot.joint_names.index(str(sim.rng.choice(legs)))
        sim.weaken_motor(robot, joint, sim.rng.uniform(*self.strength))


@dataclass(frozen=True)
class Payload(_Fault):
    """A load is suddenly fixed to the torso, off its centre."""

    mass: tuple[float, float] = (0.2, 1.0)
    """As a share of the robot's."""
    reach: float = 0.2
    """The largest offset along each horizontal axis, m."""

    def _spoil(self, sim: Simulator, robot: int) -> None:
        model = sim.physics.models[robot]
        body = model.body(sim.system.push_body)
        load = sim.rng.uniform(*self.mass) * model.body_mass.sum()
        body.ipos[:2] += sim.rng.uniform(-self.reach, self.reach, 2) * load / (body.mass + load)
        body.inertia[:] *= 1 + load / body.mass
        body.mass[:] += load
        mujoco.mj_setConst(model, mujoco.MjData(model))


@dataclass(frozen=True)
class Trip(Scenario):
    """A rigid bar lies across the path. The disturbance begins when a foot first comes up to it."""

    seconds: float = 3.0
    height: tuple[float, float] = (0.04, 0.2)
    distance: tuple[float, float] = (1.1, 1.5)
    """From the start, m."""
    toe: float = 0.16
    """How far ahead of a foot's origin the bar's centre is when they meet, m."""
    patience: float = 8.0
    """Seconds after which a robot that has not reached the bar is given up."""

    def begin(self, sim: Simulator) -> Script:
        """Rebuild the scene with a bar of its own for each robot."""
        size, box = [0.025, 10.0, self.height[1]], mujoco.mjtGeom.mjGEOM_BOX
        bar = {"type": box, "size": size, "conaffinity": 0xFFFF}
        sim.furnish(lambda spec: spec.worldbody.add_body(name="bar").add_geom(**bar))
        distance, models = sim.rng.uniform(*self.distance, sim.count), sim.physics.models
        for robot, height in enumerate(sim.rng.uniform(*self.height, sim.count)):
            models[robot] = copy.copy(models[robot])
            models[robot].body("bar").pos[:] = distance[robot], 0, height - size[2]
        onset, end = np.full(sim.count, np.nan), np.full(sim.count, self.patience)

        def after_step(truth: Truth) -> None:
            met = np.isnan(onset) & (truth.feet[:, -1, :, 0].max(axis=1) + self.toe > distance)
            onset[met] = sim.physics.time[met] - sim.layout.control_period
            end[met] = onset[met] + self.seconds

        return Script(end, onset, after_step=after_step)


UNSEEN_CAUSES = {"slip": Slip(), "trip": Trip(), "motor": WeakMotor(), "payload": Payload()}


def unseen_cause(name: str, system: System) -> Scenario:
    """Return the scenario of one of `UNSEEN_CAUSES`."""
    if name not in UNSEEN_CAUSES:
        raise unknown("cause", name, ["push", *UNSEEN_CAUSES])
    if len(system.robot.feet) != 2:
        raise HaloError(f"The cause '{name}' is made for bipeds. Test {system.name} with pushes.")
    return UNSEEN_CAUSES[name]
