"""Makes a user's MJCF or URDF fit to simulate, and says what that took."""

from pathlib import Path

import mujoco
import numpy as np

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.robots.portable_model import inline_meshes, open_model
from halo_impact_detector.robots.robot import Robot, load_robot
from halo_sim.systems import anatomy, servos, shapes
from halo_sim.systems.settings import Settings

_JOINT, _INTEGRATOR = mujoco.mjtJoint, mujoco.mjtIntegrator
_LIGHTEST = 0.1
"""A robot of less than this many kg has no masses in its model."""


def adapt(
    path: Path, robot: Robot, settings: Settings, *, meshes: bool = False
) -> tuple[mujoco.MjSpec, Robot, list[str]]:
    """Return the model, the robot with the joints that the model has, and notes.

    Masses, contacts and limits stay the user's. With `meshes`, mesh files stay too, for drawing.
    """
    spec, lost = open_model(path)
    robot = _restrict(robot, {joint.name for joint in spec.joints}, path)
    twin = None
    if settings.like is not None:
        twin = mujoco.MjModel.from_xml_path(str(load_robot(settings.like).model_path))
    try:
        notes = [shapes.add_floor(spec)]
        if not meshes:
            inline_meshes(spec)
        notes += _rebuild(spec, robot, settings, twin)
        if meshes and robot.biped and (lost or not any(mesh.file for mesh in spec.meshes)):
            shapes.add_bones(spec, robot.biped.height)
        if lost:
            notes.insert(0, f"{lost} mesh files are missing, so simple shapes stand in.")
    except ValueError as error:
        raise HaloError(f"Cannot simulate {path}: {error}") from error
    return spec, robot, [f"{path.name}: {note}" for note in notes if note]


def _restrict(robot: Robot, present: set[str], path: Path) -> Robot:
    absent = [f"joint {name}" for name in robot.required_joints if name not in present]
    if absent:
        listed = ", ".join(absent[:8]) + (f" and {len(absent) - 8} more" if absent[8:] else "")
        raise HaloError(
            f"{path} is no model of {robot.name}: it lacks {listed}. "
            f"Give a model with the names of {robot.model_path.name}."
        )
    return robot.restricted_to(present)


def _rebuild(
    spec: mujoco.MjSpec, robot: Robot, settings: Settings, twin: mujoco.MjModel | None
) -> list[str]:
    given = spec.compile()
    if given.body_mass.sum() < _LIGHTEST:
        raise ValueError("its links have no masses. Give each an <inertial>.")
    drives = servos.read_drives(given)
    for part in [*spec.keys, *spec.actuators]:
        spec.delete(part)
    # Stiff servos blow up under explicit integration.
    if spec.option.integrator in (_INTEGRATOR.mjINT_EULER, _INTEGRATOR.mjINT_RK4):
        spec.option.integrator = _INTEGRATOR.mjINT_IMPLICITFAST
    spec.option.tolerance = max(spec.option.tolerance, 1e-6)
    notes = [_lock_other_joints(spec, robot, set(drives))]
    if robot.biped is not None:
        _set_free(spec, robot)
    notes += servos.fit_servos(spec, robot, settings, drives, twin)
    if robot.biped is not None:
        notes.append(shapes.complete_shapes(spec, robot))
        _add_home(spec, robot, given)
    return notes


def _lock_other_joints(spec: mujoco.MjSpec, robot: Robot, driven: set[str]) -> str:
    """The passive joints of a closed linkage must go on moving."""
    linkage = any(equality.type == mujoco.mjtEq.mjEQ_CONNECT for equality in spec.equalities)
    others = [
        joint
        for joint in spec.joints
        if joint.name not in robot.joint_names
        and (not linkage or joint.name in driven or joint.type == _JOINT.mjJNT_FREE)
    ]
    names = {joint.name for joint in others}
    locked = sum(joint.type != _JOINT.mjJNT_FREE for joint in others)
    for equality in list(spec.equalities):
        if equality.type == mujoco.mjtEq.mjEQ_JOINT and {equality.name1, equality.name2} & names:
            spec.delete(equality)
    for joint in others:
        spec.delete(joint)
    return f"{locked} joints that {robot.name} lacks are locked." if locked else ""


def _set_free(spec: mujoco.MjSpec, robot: Robot) -> None:
    """Let the robot's topmost body float, upright. A URDF's is fixed to the world."""
    assert robot.biped is not None
    model, (base, pose) = spec.compile(), anatomy.locate(spec, robot, robot.biped.base)
    top = spec.bodies[model.body(base.name).rootid[0]]
    data = mujoco.MjData(model)
    mujoco.mj_kinematics(model, data)
    upright = data.body(base.name).xmat.reshape(3, 3) @ pose[:3, :3]
    top.quat = anatomy.quaternion(upright.T @ data.xmat[top.id].reshape(3, 3))
    top.alt.type = mujoco.mjtOrientation.mjORIENTATION_QUAT
    top.pos = [0, 0, top.pos[2]]
    top.add_freejoint(align=False)


def _add_home(spec: mujoco.MjSpec, robot: Robot, given: mujoco.MjModel) -> None:
    """Add the keyframe "home": the user's own pose, or else the drawn one, on the floor."""
    model = spec.compile()
    qpos, keys = model.qpos0.copy(), [given.key(index).name for index in range(given.nkey)]
    if keys:
        pose = given.key_qpos[keys.index("home") if "home" in keys else 0]
        for name in robot.joint_names:
            qpos[model.joint(name).qposadr[0]] = pose[given.joint(name).qposadr[0]]
    limited = np.flatnonzero(model.jnt_limited & (model.jnt_type != _JOINT.mjJNT_BALL))
    places = model.jnt_qposadr[limited]
    qpos[places] = qpos[places].clip(*model.jnt_range[limited].T)
    qpos[2] -= anatomy.clearance(model, anatomy.feet(spec, model, robot), qpos[None])[0]
    spec.add_key(name="home", qpos=qpos)
