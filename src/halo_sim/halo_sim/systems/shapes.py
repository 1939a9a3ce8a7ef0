"""Gives a model a floor to walk on, and the shapes that it lacks."""

from itertools import product

import mujoco
import numpy as np

from halo_impact_detector.robots.portable_model import delete_geoms
from halo_impact_detector.robots.robot import Robot
from halo_sim.systems import anatomy

_GEOM = mujoco.mjtGeom
_FLOOR_ONLY = 1 << 20
"""The contact bit of added shapes. They meet the floor, and none of the model's own shapes."""
_SLIPPERY = 0.1
_CORNER = 0.005
"""Radius of the spheres at an added foot's corners, m."""
_SOLE_TOLERANCE = 0.015
_GREY = [0.7, 0.72, 0.75, 1]


def add_floor(spec: mujoco.MjSpec) -> str:
    """Leave one plane named "floor" at z = 0, whose friction holds for all its contacts."""
    planes = [geom for geom in spec.geoms if geom.type == _GEOM.mjGEOM_PLANE]
    floor = planes[0] if planes else spec.worldbody.add_geom(type=_GEOM.mjGEOM_PLANE)
    delete_geoms(spec, planes[1:])
    for pair in spec.pairs:
        pair.geomname1, pair.geomname2 = (
            "floor" if name == floor.name else name for name in (pair.geomname1, pair.geomname2)
        )
    floor.name, floor.pos = "floor", [0, 0, 0]
    if not planes:
        floor.size, floor.friction, floor.solref = [0, 0, 0.5], [0.8, 0.005, 0.0001], [0.01, 1]
        floor.contype, floor.conaffinity, floor.condim = 1, 1, 3
    floor.priority = 1 + max((g.priority for g in spec.geoms if g.name != "floor"), default=0)
    floor.conaffinity |= _FLOOR_ONLY
    if floor.condim >= 3 and floor.friction[0] >= _SLIPPERY:
        return ""
    floor.condim, floor.friction[0] = 3, max(floor.friction[0], 0.8)
    return f"its floor has no friction, so it is given {floor.friction[0]:g}."


def complete_shapes(spec: mujoco.MjSpec, robot: Robot) -> str:
    """Add feet and a trunk that meet the floor, where the model has none."""
    assert robot.biped is not None
    model, biped = spec.compile(), robot.biped
    feet = anatomy.feet(spec, model, robot)
    bare = [not anatomy.solid_geoms(model, [foot]) for foot in feet]
    for sole in (sole for sole, lacks in zip(biped.soles, bare, strict=True) if lacks):
        body, pose = anatomy.locate(spec, robot, sole)
        half = np.divide(biped.foot_size, 2)
        for corner in product((-1, 1), repeat=2):
            place = pose @ [*(half * corner), _CORNER, 1]
            _add(body, _FLOOR_ONLY, type=_GEOM.mjGEOM_SPHERE, size=[_CORNER] * 3, pos=place[:3])
        place, quat = pose @ [0, 0, 3 * _CORNER, 1], anatomy.quaternion(pose)
        size = [*half.clip(_CORNER), 2 * _CORNER]
        _add(body, 0, type=_GEOM.mjGEOM_BOX, size=size, pos=place[:3], quat=quat)
    # Without a shape on the trunk, a fallen robot would hang through the floor by its feet.
    for index in {model.jnt_bodyid[0], model.body_mass.argmax()}:
        link = model.body(index)
        if link.name and not anatomy.solid_geoms(model, [link.name]):
            ball = {"type": _GEOM.mjGEOM_SPHERE, "size": [0.11 * biped.height] * 3}
            _add(spec.body(link.name), _FLOOR_ONLY, pos=link.ipos, **ball)
    if any(bare):
        return (
            "its feet have no shapes that meet the floor, so they are {:.3g} by {:.3g} m.".format(
                *biped.foot_size
            )
        )
    return _check_soles(spec, model, robot, feet)


def add_bones(spec: mujoco.MjSpec, height: float) -> None:
    """Draw a robot without its meshes: show its collision shapes, and join its joints."""
    for geom in spec.geoms:
        geom.group, geom.rgba[3] = 0, 1
    for body in spec.bodies[1:]:
        for child in body.bodies:
            if child.joints and np.linalg.norm(child.pos) > 0.01:
                ends, size = [0, 0, 0, *child.pos], [0.035 * height, 0, 0]
                _add(body, 0, type=_GEOM.mjGEOM_CAPSULE, fromto=ends, size=size)


def _check_soles(spec: mujoco.MjSpec, model: mujoco.MjModel, robot: Robot, feet: list[str]) -> str:
    assert robot.biped is not None
    data, qpos = mujoco.MjData(model), model.qpos0.copy()
    qpos[2] += 10
    data.qpos[:] = qpos
    mujoco.mj_kinematics(model, data)
    body, pose = anatomy.locate(spec, robot, robot.biped.soles[0])
    foot = data.body(body.name)
    gap = foot.xpos[2] + foot.xmat[6:] @ pose[:3, 3] - anatomy.clearance(model, feet, qpos[None])[0]
    if abs(gap) < _SOLE_TOLERANCE:
        return ""
    side = "above" if gap > 0 else "below"
    return f"the soles lie {100 * abs(gap):.1f} cm {side} the feet's undersides. Check `soles`."


def _add(body: mujoco.MjsBody, contype: int, **shape: object) -> None:
    geom = body.add_geom(contype=contype, conaffinity=0, density=0, group=0, rgba=_GREY, **shape)
    geom.mass, geom.meshname = 0, ""
