"""Motors with torque-speed curves and friction, made of MuJoCo's own actuators.

Python never runs between two physics steps, so the curve is built as a motor's physics gives it.
The servo's torque plus `drag * speed` is clipped, as the supply's voltage clips it. A second
actuator, the back EMF, takes `drag * speed` off again. The joint's own limit then clips the sum,
as the current limit does.
"""

import mujoco
import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_sim.systems.flaws import Flaws, Motor
from halo_sim.systems.servos import add_motor

_BACK_EMF = "{}/back_emf"


def add_curves(spec: mujoco.MjSpec, flaws: Flaws) -> None:
    """Give a torque-speed curve to each servo whose motor is known."""
    for servo in [actuator for actuator in spec.actuators if actuator.biasprm[1]]:
        motor = flaws.motor_of(servo.target)
        if motor is None:
            continue
        stall = _drag(motor) * motor.speeds[1]
        servo.biasprm[2] += _drag(motor)
        # MuJoCo takes a positive third bias for a damping ratio, if gain and stiffness are equal.
        servo.gainprm[0] *= 1 + 1e-12
        servo.forcelimited, servo.forcerange = True, [-stall, stall]
        emf = add_motor(spec, servo.target, _BACK_EMF.format(servo.target))
        emf.biastype = mujoco.mjtBias.mjBIAS_AFFINE
        emf.gainprm[0], emf.biasprm[:3] = 0, [0, 0, -_drag(motor)]
        joint = spec.joint(servo.target)
        joint.actfrclimited, joint.actfrcrange = True, [-motor.torques[0], motor.torques[0]]


def _drag(motor: Motor) -> float:
    """Return the torque that the curve loses for each rad/s, N m s/rad."""
    return motor.torques[0] / (motor.speeds[1] - motor.speeds[0])


class Motors:
    """The motors of one scene. Its methods change any variant of that scene's model."""

    def __init__(self, model: mujoco.MjModel, flaws: Flaws | None) -> None:
        self.joints = model.actuator_trnid[:, 0]
        """(nu,) the joint that each actuator drives."""
        names = [model.joint(joint).name for joint in self.joints]
        emf = np.array([model.actuator(i).name == _BACK_EMF.format(n) for i, n in enumerate(names)])
        self.count = int(np.sum(~emf))
        """The actuators that take an input. They come first."""
        self._dofs = model.jnt_dofadr[self.joints[: self.count]]
        self.curved = self.joints[self.count :]
        """The joints with a torque-speed curve."""
        kinds = [flaws and flaws.motor_of(name) for name in names]
        torques = [kind.torques for kind in kinds[self.count :] if kind]
        self._driving, braking = np.reshape(torques, (-1, 2)).T
        self._extra = braking - self._driving
        limits = np.maximum(model.actuator_forcerange, model.jnt_actfrcrange[self.joints])[:, 1]
        self._friction = np.outer(limits[: self.count], flaws.other_friction if flaws else (0, 0))
        for index, kind in enumerate(kinds[: self.count]):
            if kind:
                self._friction[index] = kind.friction

    def torque_limits(self, speeds: Array) -> Array:
        """Return the (..., C, 2) low and high limits of the `curved` joints at (..., C) speeds."""
        brakes = np.stack([speeds > 0, speeds < 0], axis=-1)
        return np.asarray((self._driving[:, None] + brakes * self._extra[:, None]) * [-1, 1])

    def add_friction(self, model: mujoco.MjModel, scale: float) -> None:
        """Raise each joint's friction to `scale` times its motor's."""
        dry, viscous = scale * self._friction.T
        model.dof_frictionloss[self._dofs] = np.maximum(model.dof_frictionloss[self._dofs], dry)
        model.dof_damping[self._dofs] = np.maximum(model.dof_damping[self._dofs], viscous)

    def scale_gains(self, model: mujoco.MjModel, scale: Array) -> None:
        """Multiply the gains by the (count,) `scale`, and leave the limits."""
        bias = model.actuator_biasprm[: self.count]
        drag = np.zeros(model.njnt)
        drag[self.curved] = -model.actuator_biasprm[self.count :, 2]
        own = drag[self.joints[: self.count]]
        model.actuator_gainprm[: self.count, 0] *= scale
        bias[:, 1] *= scale
        bias[:, 2] = (bias[:, 2] - own) * scale + own

    def scale_torque(self, model: mujoco.MjModel, joints: Array, share: float) -> None:
        """Multiply the torque of the joints with these ids, limits and all."""
        actuators = np.isin(model.actuator_trnid[:, 0], joints)
        for values in (model.actuator_gainprm, model.actuator_biasprm, model.actuator_forcerange):
            values[actuators] *= share
        model.jnt_actfrcrange[joints] *= share
