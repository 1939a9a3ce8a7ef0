"""Reads the kinematic tree of a URDF or an MJCF. Meshes and textures are never opened."""

from collections import defaultdict
from pathlib import Path
from xml.etree import ElementTree

import mujoco
import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.robots.portable_model import drop_unknown_materials
from halo_impact_detector.robots.tree import Link, Tree, from_roll_pitch_yaw, pose

_MOVING = ("revolute", "continuous", "prismatic")
_UNLIMITED = (-np.inf, np.inf)
_HINGE, _SLIDE = int(mujoco.mjtJoint.mjJNT_HINGE), int(mujoco.mjtJoint.mjJNT_SLIDE)


def read_tree(path: Path) -> Tree:
    """Read a model. Its content, not its suffix, tells the format."""
    try:
        root = ElementTree.fromstring(path.read_bytes().lstrip())
    except OSError as error:
        raise HaloError(
            f"Cannot read the model {path}: {error.strerror}. "
            "`model` is a path from the folder of the robot's YAML."
        ) from error
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise HaloError(f"{path} is not valid XML: {error}. Name a URDF or an MJCF.") from error
    if any("xacro" in element.tag for element in root.iter()):
        raise HaloError(f"{path} holds xacro macros. Expand them: xacro {path.name} > robot.urdf")
    if root.tag not in ("robot", "mujoco"):
        raise HaloError(f"{path} begins with <{root.tag}>. Name a URDF (<robot>) or an MJCF.")
    try:
        return _read_urdf(root) if root.tag == "robot" else _read_mjcf(path)
    except ValueError as error:
        raise HaloError(f"Cannot use the model {path}: {error}") from error


def _read_urdf(root: ElementTree.Element) -> Tree:
    below = defaultdict(list)
    for joint in root.findall("joint"):
        below[_link_name(joint, "parent")].append(joint)
    children = [_link_name(joint, "child") for joint in root.findall("joint")]
    if len(set(children)) < len(children):
        raise ValueError("a link is the child of two joints. A URDF must be a tree.")
    names = [link.get("name", "") for link in root.findall("link")]
    frames = {name: Link(None) for name in names if name not in children}
    pending = list(frames)
    while pending:
        parent = pending.pop()
        for joint in below[parent]:
            pending.append(_link_name(joint, "child"))
            frames[pending[-1]] = _urdf_link(joint, frames[parent])
    links = [frames[child] for child in children if child in frames]
    return Tree(frames, {link.joint: link for link in links if link.joint})


def _urdf_link(joint: ElementTree.Element, parent: Link) -> Link:
    rotation = from_roll_pitch_yaw(_vector(joint, "origin", "rpy", "0 0 0"))
    offset = pose(_vector(joint, "origin", "xyz", "0 0 0"), rotation)
    if joint.get("type") not in _MOVING:
        return Link(parent, offset)
    axis = _vector(joint, "axis", "xyz", "1 0 0")
    if not axis.any():
        raise ValueError(f"joint '{joint.get('name')}' has a zero axis.")
    slides = joint.get("type") == "prismatic"
    unit = axis / np.linalg.norm(axis)
    return Link(parent, offset, joint.get("name"), unit, slides, _urdf_limits(joint))


def _urdf_limits(joint: ElementTree.Element) -> tuple[float, float]:
    """Exporters write 0 and 0, or nothing, for a range that nobody filled in."""
    limit = joint.find("limit")
    if limit is None or joint.get("type") == "continuous":
        return _UNLIMITED
    try:
        lower, upper = (float(limit.get(key, "0")) for key in ("lower", "upper"))
    except ValueError:
        return _UNLIMITED
    return (lower, upper) if lower < upper else _UNLIMITED


def _link_name(joint: ElementTree.Element, tag: str) -> str:
    element = joint.find(tag)
    if element is None or "link" not in element.attrib:
        raise ValueError(f"joint '{joint.get('name')}' names no {tag} link.")
    return element.attrib["link"]


def _vector(joint: ElementTree.Element, tag: str, key: str, default: str) -> Array:
    element = joint.find(tag)
    text = default if element is None else element.get(key, default)
    try:
        vector = np.array(text.split(), float)
    except ValueError:
        vector = np.zeros(0)
    if vector.shape != (3,) or not np.isfinite(vector).all():
        raise ValueError(f"joint '{joint.get('name')}' has {key}='{text}', not three numbers.")
    return vector


def _read_mjcf(path: Path) -> Tree:
    model = _without_assets(mujoco.MjSpec.from_file(str(path))).compile()
    bodies, joints = [Link(None)], {}
    for body in map(model.body, range(1, model.nbody)):
        link = Link(bodies[body.parentid[0]], _mjcf_pose(body.pos, body.quat))
        for index in range(body.jntadr[0], body.jntadr[0] + body.jntnum[0]):
            joint, kind = model.joint(index), int(model.jnt_type[index])
            if kind in (_HINGE, _SLIDE):
                name, axis = joint.name or f"joint{index}", joint.axis.copy()
                limits = tuple(joint.range.tolist()) if joint.limited[0] else _UNLIMITED
                joints[name] = Link(link, pose(joint.pos), name, axis, kind == _SLIDE, limits)
                # MuJoCo measures a joint from `ref`, its value in the pose that the file draws.
                back, turn = -joint.qpos0[0], np.array([1.0, 0, 0, 0])
                if kind == _HINGE:
                    mujoco.mju_axisAngle2Quat(turn, axis, back)
                undo = _mjcf_pose(axis * back * (kind == _SLIDE), turn)
                link = Link(joints[name], undo @ pose(-joint.pos))
        bodies.append(link)
    frames = {model.body(index).name: bodies[index] for index in range(1, model.nbody)}
    for site in map(model.site, range(model.nsite)):
        frames[site.name] = Link(bodies[site.bodyid[0]], _mjcf_pose(site.pos, site.quat))
    frames.pop("", None)
    return Tree(frames, joints)


def _without_assets(spec: mujoco.MjSpec) -> mujoco.MjSpec:
    for geom in spec.geoms:
        if geom.meshname or geom.hfieldname:
            geom.type, geom.size = mujoco.mjtGeom.mjGEOM_SPHERE, [0.01, 0, 0]
            geom.meshname = geom.hfieldname = ""
    drop_unknown_materials(spec)
    for material in spec.materials:
        material.textures = [""] * len(material.textures)
    for asset in [*spec.meshes, *spec.textures, *spec.hfields, *spec.skins]:
        spec.delete(asset)
    spec.compiler.boundmass, spec.compiler.boundinertia = 1e-6, 1e-9
    spec.compiler.balanceinertia, spec.compiler.fusestatic = True, False
    return spec


def _mjcf_pose(position: Array, quat: Array) -> Array:
    rotation = np.zeros(9)
    mujoco.mju_quat2Mat(rotation, quat)
    return pose(position, rotation.reshape(3, 3))
