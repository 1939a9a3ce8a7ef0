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
from halo_sim.systems.system import System

_FAR = 100.0
"""MuJoCo measures distances up to this, m."""


def place(sim: Simulator, states: Array, feet: Array | int = 0) -> tuple[Array, Array]:
    """Return the (N, nq) positions and (N, nv) velocities of (N, nx) pre-impact states.

    A decoded state need not be a possible one. So the quaternion is normalised, joints are kept
    within their limits, and the robot is raised or lowered until its lowest foot just touches.
    The gait clock and the last action are no part of the state, and are left to the caller.

    `feet`, the landing foot of each state, changes nothing: both feet's states have one layout.
    """
    model, robot = sim.model, sim.system.robot
    qpos, qvel = _coordinates(model, robot, states)
    limited = np.flatnonzero(model.jnt_limited)
    places = model.jnt_qposadr[limited]
    qpos[:, places] = qpos[:, places].clip(*model.jnt_range[limited].T)
    if robot.gap is None:
        qpos[:, 2] -= _clearance(model, sim.system, qpos)
    else:
        _close_gap(robot, qpos, sim.sensors.q_index)
    return qpos, qvel


def centre_of_mass(system: System, states: Array, feet: Array | int = 0) -> Array:
    """Return the (N, 3) centre of mass of (N, nx) pre-impact states, in m in their section frame.

    Its origin is a biped's stance sole, the hopper's foot, and the floor below the paddle.
    """
    model = mujoco.MjModel.from_xml_path(str(system.model_path))
    data, centres = mujoco.MjData(model), np.zeros((len(states), 3))
    for centre, qpos in zip(centres, _coordinates(model, system.robot, states)[0], strict=True):
        data.qpos[:] = qpos
        mujoco.mj_kinematics(model, data)
        centre[:] = np.average(data.xipos[1:], axis=0, weights=model.body_mass[1:])
    return centres


def _coordinates(model: mujoco.MjModel, robot: Robot, states: Array) -> tuple[Array, Array]:
    """Lay states out as MuJoCo does, with the section frame as the world."""
    states = np.asarray(states, float)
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
    return qpos, qvel


def _clearance(model: mujoco.MjModel, system: System, qpos: Array) -> Array:
    """Return the (N,) height of the feet's lowest point above the floor, m."""
    bodies = [model.body(foot).id for foot, _ in system.contacts]
    floor = model.geom("floor").id
    solid = (model.geom_contype & model.geom_conaffinity[floor]) | (
        model.geom_conaffinity & model.geom_contype[floor]
    )
    solid[model.pair_geom1] = solid[model.pair_geom2] = 1
    geoms = np.flatnonzero(np.isin(model.geom_bodyid, bodies) & (solid != 0)).tolist()
    data, heights = mujoco.MjData(model), np.zeros(len(qpos))
    for index, row in enumerate(qpos):
        data.qpos[:] = row
        mujoco.mj_kinematics(model, data)
        heights[index] = min(
            mujoco.mj_geomDistance(model, data, floor, geom, _FAR, None) for geom in geoms
        )
    return heights


def _close_gap(robot: Robot, qpos: Array, places: Array) -> None:
    """Move the slide that lifts the foot most directly, until the foot meets the surface."""
    kinematics, count = GapKinematics(robot), len(places)
    slides = [robot.joints[name].slides for name in robot.joint_names]
    lift = kinematics(np.zeros((count, count)), np.diag(slides)).foot[:, 5]
    q = qpos[:, places]
    qpos[:, places[lift.argmax()]] -= kinematics(q, np.zeros_like(q)).foot[:, 2] / lift.max()
