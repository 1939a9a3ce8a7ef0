"""Each robot's own body, motors and floor: drawn from the flaws, then fixed by the conditions."""

import copy
from collections.abc import Sequence

import mujoco
import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.common.arrays import Array
from halo_sim.simulation.conditions import Conditions
from halo_sim.simulation.motors import Motors
from halo_sim.systems.flaws import Flaws
from halo_sim.systems.system import System


class Hardware:
    """What is drawn once for each of B robots, and outlasts a reset."""

    def __init__(
        self,
        system: System,
        model: mujoco.MjModel,
        count: int,
        flaws: Flaws | None,
        conditions: Conditions,
        rng: np.random.Generator,
    ) -> None:
        self.motors = Motors(model, flaws)
        self._body = model.body(system.push_body).id
        fixed = conditions.per_robot(count)
        self._ideal = flaws is None and not fixed.keys() - {"delay"}
        values = _nominal(model, count, self.motors.count)
        if flaws is not None:
            values |= _draw(flaws, model, count, self.motors.count, rng)
        values["gains"] *= fixed.pop("gain_scale", np.ones(count))[:, None]
        if "payload" in fixed:
            values["reach"][:] = 0
        if "slope" in fixed:
            values["uphill"][:] = 0
        self._values = values = values | fixed
        self.delay = values["delay"]
        """(B,) from an action to the motors, s."""
        self.strength = values["motor_strength"]
        """(B,) multiplies the torque of each robot's motors."""
        axis = np.stack([np.sin(values["uphill"]), -np.cos(values["uphill"]), np.zeros(count)], 1)
        self.floor = rotations.from_rotation_vector(axis * values["slope"][:, None])
        """(B, 4) the world's orientation in a level frame.

        A slope tilts gravity. The floor stays at z = 0, so that heights keep their meaning.
        """

    def models(self, plain: Sequence[mujoco.MjModel]) -> list[mujoco.MjModel]:
        """Return each robot's model, made from its plain one."""
        if self._ideal:
            return list(plain)
        scratch, models = mujoco.MjData(plain[0]), [copy.copy(model) for model in plain]
        for robot, model in enumerate(models):
            self._change(model, robot)
            mujoco.mj_setConst(model, scratch)
        return models

    def _change(self, model: mujoco.MjModel, robot: int) -> None:
        own = {name: values[robot] for name, values in self._values.items()}
        links = slice(len(own["masses"]))
        model.body_mass[links] *= own["masses"]
        model.body_inertia[links] *= own["masses"][:, None]
        model.body_mass[self._body] += own["payload"]
        model.body_ipos[self._body] += own["reach"] * own["payload"] / model.body_mass[self._body]
        model.body_sameframe[self._body] = 0
        floor = model.geom("floor")
        pairs = (model.pair_geom1 == floor.id) | (model.pair_geom2 == floor.id)
        if "friction" in own:
            floor.friction[0] = model.pair_friction[pairs, :2] = max(own["friction"], 1e-4)
        if "softness" in own:
            floor.solref[:] = model.pair_solref[pairs] = own["softness"], 1
        model.opt.gravity[:] = rotations.rotate(
            rotations.inverse(self.floor[robot]), model.opt.gravity
        )
        self.motors.add_friction(model, own["joint_friction"])
        self.motors.scale_gains(model, own["gains"])
        self.motors.scale_torque(model, np.unique(self.motors.joints), own["motor_strength"])


def _nominal(model: mujoco.MjModel, count: int, motors: int) -> dict[str, Array]:
    zeros = ("delay", "payload", "slope", "uphill", "joint_friction")
    return {name: np.zeros(count) for name in zeros} | {
        "reach": np.zeros((count, 3)),
        "masses": np.ones((count, model.nbody)),
        "gains": np.ones((count, motors)),
        "motor_strength": np.ones(count),
    }


def _draw(
    flaws: Flaws, model: mujoco.MjModel, count: int, motors: int, rng: np.random.Generator
) -> dict[str, Array]:
    return {
        "delay": rng.uniform(*flaws.delay, count),
        "payload": rng.uniform(*flaws.payload, count) * model.body_mass.sum(),
        "reach": rng.uniform(*flaws.payload_reach, (count, 3)),
        "slope": rng.uniform(*flaws.slope, count),
        "uphill": rng.uniform(-np.pi, np.pi, count),
        "friction": rng.uniform(*flaws.floor_friction, count),
        "softness": rng.uniform(*flaws.floor_softness, count),
        "joint_friction": rng.uniform(*flaws.joint_friction, count),
        "masses": rng.uniform(*flaws.mass_scale, (count, model.nbody)),
        "gains": rng.uniform(*flaws.gain_scale, (count, motors)),
    }
