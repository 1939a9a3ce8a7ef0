"""Turns pre-impact states, such as decoded ones, back into states of the simulator."""

import mujoco
import numpy as np

from halo_impact_detector.common import rotations
from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.detection.gap_kinematics import GapKinematics
from halo_impact_detector.robots.gap import Gap
from halo_impact_detector.robots.robot import Robot
from halo_sim.simulation.simulator import Simulator
from halo_sim.systems import anatomy
from halo_sim.systems.system import System


def place(sim: Simulator, states: Array, feet: Array | int = 0) -> tuple[Array, Array]:
    """Return the (N, nq) positions and (N, nv) velocities of (N, nx) pre-impact states.

    A decoded state need not be a possible one. So the quaternion is normalised, joints are kept
    within their limits, and the robot is raised or lowered until its lowest foot just touches.
    The gait clock and the last action are no part of the state, and are left to the caller.

    `feet`, the landing foot of each state, changes nothing: both feet's states have one layout.
    """
    model, robot = sim.model, sim.system.robot
    qpos, qvel = coordinates(sim.system, model, states)
    limited = np.flatnonzero(model.jnt_limited)
    places = model.jnt_qposadr[limited]
    qpos[:, places] = qpos[:, places].clip(*model.jnt_range[limited].T)
    if robot.gap is None:
        qpos[:, 2] -= anatomy.clearance(model, [foot for foot, _ in sim.system.contacts], qpos)
    else:
        _close_gap(robot, qpos, sim.sensors.q_index)
    return qpos, qvel


def centre_of_mass(system: System, states: Array, feet: Array | int = 0) -> Array:
    """Return the (N, 3) centre of mass of (N, nx) pre-impact states, in m in their section frame.

    Its origin is a biped's stance sole, the hopper's foot, and the floor below the paddle.
    """
    model = system.spec().compile()
    data, centres = mujoco.MjData(model), np.zeros((len(states), 3))
    for centre, qpos in zip(centres, coordinates(system, model, states)[0], strict=True):
        data.qpos[:] = qpos
        mujoco.mj_kinematics(model, data)
        centre[:] = np.average(data.xipos[1:], axis=0, weights=model.body_mass[1:])
    return centres


def coordinates(system: System, model: mujoco.MjModel, states: Array) -> tuple[Array, Array]:
    """Lay states out as MuJoCo does, with the section frame as the world."""
    states, robot = np.asarray(states, float), system.robot
    if states.ndim != 2 or states.shape[1] != len(robot.state_names):
        raise HaloError(
            f"States of {robot.name} have {len(robot.state_names)} values each, and these have "
            f"shape {states.shape}. Use a model that was made for this system."
        )
    qpos, qvel = np.tile(model.qpos0, (len(states), 1)), np.zeros((len(states), model.nv))
    names = robot.joint_names if robot.gap is None else Gap.read(robot.gap).coordinates
    joints = [model.joint(name).id for name in names]
    if robot.gap is None:
        ends = np.cumsum([3, 4, len(joints), 3, 3])
        qpos[:, :3], quat, q, qvel[:, :3], spin, dq = np.split(states, ends, axis=1)
        size = np.linalg.norm(quat, axis=1, keepdims=True)
        qpos[:, 3:7] = np.where(size > 1e-9, quat / size.clip(1e-9), [1, 0, 0, 0])
        # A free joint's angular velocity is in the body's own frame.
        qvel[:, 3:6] = rotations.rotate(rotations.inverse(qpos[:, 3:7]), spin)
    else:
        q, dq = np.split(states, 2, axis=1)
    qpos[:, model.jnt_qposadr[joints]], qvel[:, model.jnt_dofadr[joints]] = q, dq
    if robot.gap is None:
        _carry(system, model, qpos, qvel)
    return qpos, qvel


def _carry(system: System, model: mujoco.MjModel, qpos: Array, qvel: Array) -> None:
    """Turn the base's poses and velocities into the floating body's, if that is another."""
    assert system.robot.biped is not None
    body, pose = anatomy.locate(system.spec(), system.robot, system.robot.biped.base)
    base, data = model.body(body.name).id, mujoco.MjData(model)
    if base == model.jnt_bodyid[0] and np.allclose(pose, np.eye(4)):
        return
    jacobian = np.zeros((6, model.nv))
    for position, velocity in zip(qpos, qvel, strict=True):
        place, quat = position[:3].copy(), position[3:7].copy()
        wanted = np.concatenate([velocity[:3], rotations.rotate(quat, velocity[3:6])])
        data.qpos[:] = [0, 0, 0, 1, 0, 0, 0, *position[7:]]
        mujoco.mj_kinematics(model, data)
        inner = rotations.multiply(data.xquat[base], anatomy.quaternion(pose))
        offset = data.xpos[base] + rotations.rotate(data.xquat[base], pose[:3, 3])
        position[3:7] = rotations.multiply(quat, rotations.inverse(inner))
        position[:3] = place - rotations.rotate(position[3:7], offset)
        data.qpos[:] = position
        mujoco.mj_kinematics(model, data)
        mujoco.mj_comPos(model, data)
        mujoco.mj_jac(model, data, jacobian[:3], jacobian[3:], place, base)
        velocity[:6] = np.linalg.solve(jacobian[:, :6], wanted - jacobian[:, 6:] @ velocity[6:])


def _close_gap(robot: Robot, qpos: Array, places: Array) -> None:
    """Move the slide that lifts the foot most directly, until the foot meets the surface."""
    kinematics, count = GapKinematics(robot), len(places)
    slides = [robot.joints[name].slides for name in robot.joint_names]
    lift = kinematics(np.zeros((count, count)), np.diag(slides)).foot[:, 5]
    q = qpos[:, places]
    qpos[:, places[lift.argmax()]] -= kinematics(q, np.zeros_like(q)).foot[:, 2] / lift.max()
