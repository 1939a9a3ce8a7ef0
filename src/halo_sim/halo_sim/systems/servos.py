"""Gives each joint of a user's model one servo, a rotor's inertia and a torque limit."""

import re
from dataclasses import dataclass

import mujoco
import numpy as np

from halo_impact_detector.robots.robot import Robot
from halo_sim.systems.settings import Settings

HOLDING = 5
"""The group of servos that HALO made from plain motors, to hold joints that no policy drives."""
_INERTIA_PER_TORQUE = 1.3e-4
"""A geared motor's rotor inertia for each N m of its limit. The G1's and the H1-2's are near it."""
_FREQUENCY, _DAMPING_RATIO = 2 * np.pi * 10, 2.0
"""Of the spring that a holding servo makes of its rotor."""


@dataclass(frozen=True)
class Drive:
    """What a model says of one joint's actuators, at the joint."""

    limits: tuple[float, float] | None = None
    gains: tuple[float, float] | None = None


def read_drives(model: mujoco.MjModel) -> dict[str, Drive]:
    """Return the drive of each joint that has an actuator."""
    drives: dict[str, Drive] = {}
    for index in np.flatnonzero(model.actuator_trntype == mujoco.mjtTrn.mjTRN_JOINT):
        actuator = model.actuator(index)
        name, gear, bias = model.joint(actuator.trnid[0]).name, actuator.gear[0], actuator.biasprm
        servo = bool(actuator.biastype[0] and bias[1])
        limits = gear * actuator.forcerange
        if not limits.any() and not actuator.biastype[0]:  # A motor's input is its torque.
            limits = gear * actuator.gainprm[0] * actuator.ctrlrange
        if servo or name not in drives:
            drives[name] = Drive(
                (float(limits.min()), float(limits.max())) if limits.any() else None,
                (-bias[1] * gear**2, -bias[2] * gear**2) if servo else None,
            )
    return drives


def fit_servos(
    spec: mujoco.MjSpec,
    robot: Robot,
    settings: Settings,
    drives: dict[str, Drive],
    twin: mujoco.MjModel | None,
) -> list[str]:
    """Add the servos to a model without actuators. `twin` fills its gaps. Return notes."""
    model, borrowed = spec.compile(), {} if twin is None else read_drives(twin)
    names = [n for n in robot.joint_names if n in drives or n in borrowed or not drives]
    rotorless = not any(model.joint(name).armature[0] for name in names)
    unlimited, guessed = 0, 0
    for name in names:
        joint, own, other = spec.joint(name), drives.get(name, Drive()), borrowed.get(name, Drive())
        limits = own.limits or (
            tuple(joint.actfrcrange) if any(joint.actfrcrange) else other.limits
        )
        if (limit := _setting(settings.torque_limit, name)) is not None:
            limits, joint.actfrcrange, joint.actfrclimited = (-limit, limit), [0, 0], False
        rotor = _INERTIA_PER_TORQUE * min(
            limits[1] if limits else np.inf, 2 * _need(model, robot, name)
        )
        if not limits:
            rotor, unlimited = rotor / 2, unlimited + 1
        if twin is not None and name in borrowed:
            rotor = twin.joint(name).armature[0]
        if (armature := _setting(settings.armature, name)) is not None:
            joint.armature = armature
        elif rotorless and robot.biped is not None:
            joint.armature, guessed = rotor, guessed + 1
        holding = (rotor * _FREQUENCY**2, 2 * _DAMPING_RATIO * rotor * _FREQUENCY)
        gains = own.gains or other.gains or holding
        servo = add_motor(spec, name)
        if robot.biped is not None:
            servo.set_to_position(kp=gains[0], kv=gains[1])
        servo.group = HOLDING if gains is holding else 0
        servo.forcelimited, servo.forcerange = bool(limits), limits or (0, 0)
    source = "estimated" if twin is None else "the built-in model's"
    return [
        f"no joint has an armature, so the rotor inertias are {source}." if guessed else "",
        f"{unlimited} joints have no torque limit. Set `simulation.torque_limit`."
        * bool(unlimited),
    ]


def add_motor(spec: mujoco.MjSpec, joint: str, name: str | None = None) -> mujoco.MjsActuator:
    """Add an actuator whose input is a joint's torque, whatever the model's defaults are."""
    motor = spec.add_actuator(name=name or joint, target=joint, trntype=mujoco.mjtTrn.mjTRN_JOINT)
    motor.set_to_motor()
    motor.gear[0], motor.biasprm[:], motor.inheritrange = 1, 0, 0
    motor.ctrllimited = motor.forcelimited = False
    motor.ctrlrange = motor.forcerange = [0, 0]
    return motor


def _setting(setting: float | dict[str, float] | None, joint: str) -> float | None:
    if isinstance(setting, dict):
        return next((value for key, value in setting.items() if re.search(key, joint)), None)
    return setting


def _need(model: mujoco.MjModel, robot: Robot, name: str) -> float:
    """Return the torque that such a joint usually has: hips, knees and waists have the most."""
    if robot.biped is None:
        return 0.0
    biped, link, mass = robot.biped, robot.joints[name], model.body_mass.sum()
    legs = [sole for sole in biped.soles if link in sole.lineage()]
    reach = [np.linalg.norm((sole.rest_pose() - link.rest_pose())[:3, 3]) for sole in legs]
    carried = model.body_subtreemass[model.joint(name).bodyid[0]]
    large = max(reach, default=0) > 0.25 * biped.height or carried > 0.2 * mass
    return float((0.3 if large else 0.08) * mass * 9.81 * biped.height)
