"""Variants of a model with other masses, floors and gains."""

import copy
from dataclasses import dataclass

import mujoco
import numpy as np


@dataclass(frozen=True)
class Variation:
    """Ranges (low, high) of uniform draws. The defaults are those of policy training."""

    friction: tuple[float, float] = (0.4, 1.2)
    """The floor's coefficient of friction."""
    softness: tuple[float, float] = (0.01, 0.025)
    """The floor's contact time constant, s."""
    mass_scale: tuple[float, float] = (0.9, 1.1)
    """Multiplies each link's mass and inertia, drawn link by link."""
    payload: tuple[float, float] = (-0.03, 0.08)
    """Mass added to the heaviest link, as a share of the robot's."""
    payload_shift: tuple[float, float] = (-0.02, 0.02)
    """Moves that link's centre of mass along each axis, m."""
    gain_scale: tuple[float, float] = (0.88, 1.12)
    """Multiplies each actuator's strength."""
    joint_friction: tuple[float, float] = (0.0, 0.1)
    """Viscous friction added to each joint, N m s/rad."""


def vary(model: mujoco.MjModel, variation: Variation, rng: np.random.Generator) -> mujoco.MjModel:
    """Return a random variant of `model`."""
    varied = copy.copy(model)
    floor = varied.geom("floor")
    floor.friction[0] = rng.uniform(*variation.friction)
    floor.solref[0] = rng.uniform(*variation.softness)
    scale = rng.uniform(*variation.mass_scale, model.nbody)
    varied.body_mass[:] *= scale
    varied.body_inertia[:] *= scale[:, None]
    heaviest = model.body_mass.argmax()
    varied.body_mass[heaviest] += rng.uniform(*variation.payload) * model.body_mass.sum()
    varied.body_ipos[heaviest] += rng.uniform(*variation.payload_shift, 3)
    # The actuators of one joint are one motor, and get the draw of the first.
    joints = model.actuator_trnid[:, 0].tolist()
    first = [joints.index(joint) for joint in joints]
    gain = rng.uniform(*variation.gain_scale, (model.nu, 1))[first]
    varied.actuator_gainprm[:] *= gain
    varied.actuator_biasprm[:] *= gain
    driven = model.jnt_dofadr[model.actuator_trnid[:, 0]]
    varied.dof_damping[driven] += rng.uniform(*variation.joint_friction, model.nu)
    mujoco.mj_setConst(varied, mujoco.MjData(varied))
    return varied
