"""Finds the parts that a robot's YAML names, in the model that is simulated."""

import mujoco
import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.robots.tree import Link


def locate(spec: mujoco.MjSpec, robot: Robot, link: Link) -> tuple[mujoco.MjsBody, Array]:
    """Return the nearest body that carries one of the robot's frames, and its (4, 4) pose there."""
    offset = np.eye(4)
    for step in reversed(link.lineage()):
        for name in (name for name, frame in robot.frames.items() if frame is step):
            if spec.body(name) is not None:
                return spec.body(name), offset
        if step.joint is not None:
            break
        offset = step.offset @ offset
    names = [name for name, frame in robot.frames.items() if frame in link.lineage()]
    raise HaloError(
        f"The simulated model lacks the body of the frame '{names[-1]}'. Give its bodies the names "
        f"that they have in {robot.model_path.name}."
    )


def add_site(spec: mujoco.MjSpec, robot: Robot, link: Link, name: str) -> None:
    """Put a site at one of the robot's frames."""
    body, pose = locate(spec, robot, link)
    body.add_site(name=name, pos=pose[:3, 3], quat=quaternion(pose), group=5)


def quaternion(pose: Array) -> Array:
    """Return the w, x, y, z of a (4, 4) pose."""
    quat = np.zeros(4)
    mujoco.mju_mat2Quat(quat, pose[:3, :3].ravel())
    return quat


def feet(spec: mujoco.MjSpec, model: mujoco.MjModel, robot: Robot) -> list[str]:
    """Return the last body of each leg that has a joint. `model` is `spec`, compiled."""
    assert robot.biped is not None
    holders = (locate(spec, robot, sole)[0].name for sole in robot.biped.soles)
    return [model.body(model.body(name).weldid[0]).name for name in holders]


def solid_geoms(model: mujoco.MjModel, bodies: list[str]) -> list[int]:
    """Return the shapes that can meet the floor, of these bodies and all that is fixed to them."""
    floor = model.geom("floor").id
    solid = (model.geom_contype & model.geom_conaffinity[floor]) | (
        model.geom_conaffinity & model.geom_contype[floor]
    )
    solid[model.pair_geom1[model.pair_geom2 == floor]] = 1
    solid[model.pair_geom2[model.pair_geom1 == floor]] = 1
    welds = [model.body(name).weldid[0] for name in bodies]
    own = np.isin(model.body_weldid[model.geom_bodyid], welds)
    return [int(geom) for geom in np.flatnonzero(own & (solid != 0))]


def clearance(model: mujoco.MjModel, bodies: list[str], qpos: Array) -> Array:
    """Return the (N,) height of these bodies' lowest point above the floor, in (N, nq) poses."""
    geoms, floor = solid_geoms(model, bodies), model.geom("floor").id
    data, heights = mujoco.MjData(model), np.zeros(len(qpos))
    for index, row in enumerate(qpos):
        data.qpos[:] = row
        mujoco.mj_kinematics(model, data)
        heights[index] = min(
            mujoco.mj_geomDistance(model, data, floor, geom, 100.0, None) for geom in geoms
        )
    return heights
