"""Makes a user's MJCF of a built-in robot fit to simulate, and says what that took."""

from pathlib import Path

import mujoco
import numpy as np

from halo_impact_detector.common.errors import HaloError
from halo_sim.systems.system import System

_FREE = mujoco.mjtJoint.mjJNT_FREE
FLOOR_ONLY = 1 << 20
"""The contact bit of borrowed shapes. They meet the floor, and none of the model's own shapes."""


def read_spec(system: System) -> tuple[mujoco.MjSpec, list[str]]:
    """Return the system's model, and notes on what had to change if it is a user's own."""
    path = system.model_path
    if not path.is_file():
        raise HaloError(f"There is no MJCF at {path}. Give the model's .xml file.")
    try:
        spec = mujoco.MjSpec.from_file(str(path))
        return spec, [] if path == system.robot.model_path else adapt(spec, system)
    except ValueError as error:
        raise HaloError(f"Cannot read the MJCF {path}: {error}") from error


def adapt(spec: mujoco.MjSpec, system: System) -> list[str]:
    """Change `spec` in place. Masses, contacts and limits stay the user's. Return notes."""
    built_in = mujoco.MjModel.from_xml_path(str(system.robot.model_path))
    _require_parts(spec, system, built_in)
    # The built-in robot's servos are stiff, and blow up under explicit integration.
    if spec.option.integrator in (mujoco.mjtIntegrator.mjINT_EULER, mujoco.mjtIntegrator.mjINT_RK4):
        spec.option.integrator = mujoco.mjtIntegrator.mjINT_IMPLICITFAST
    imu = system.robot.imu
    if imu is not None and spec.site(imu) is None:
        site = built_in.site(imu)
        body = spec.body(built_in.body(site.bodyid[0]).name)
        body.add_site(name=imu, pos=site.pos, quat=site.quat)
    for key in list(spec.keys):
        spec.delete(key)
    notes = [
        _replace_missing_meshes(spec, system.model_path.parent, built_in),
        _lock_other_joints(spec, system),
        _borrow_rotor_inertia(spec, system, built_in),
    ]
    _match_actuators(spec, built_in)
    return [f"{system.model_path.name}: {note}" for note in notes if note]


def _require_parts(spec: mujoco.MjSpec, system: System, built_in: mujoco.MjModel) -> None:
    bodies = {system.base, system.push_body, *(name for pair in system.contacts for name in pair)}
    absent = [f"joint {name}" for name in system.robot.joint_names if spec.joint(name) is None]
    absent += [f"body {name}" for name in sorted(bodies) if spec.body(name) is None]
    floats = built_in.jnt_type[0] == _FREE
    if not absent and floats and all(j.type != _FREE for j in spec.body(system.base).joints):
        absent.append(f"a free joint on {system.base}")
    if absent:
        listed = ", ".join(absent[:8]) + (f" and {len(absent) - 8} more" if absent[8:] else "")
        raise HaloError(
            f"{system.model_path} is no model of {system.name}: it lacks {listed}. "
            f"Give an MJCF with the names of {system.robot.model_path.name}."
        )


def _replace_missing_meshes(spec: mujoco.MjSpec, folder: Path, built_in: mujoco.MjModel) -> str:
    lost = [m for m in spec.meshes if m.file and not (folder / spec.meshdir / m.file).is_file()]
    names = {mesh.name or Path(mesh.file).stem for mesh in lost}
    bare = {}
    for geom in [geom for geom in spec.geoms if geom.meshname in names]:
        bare[geom.parent.name] = geom.parent
        spec.delete(geom)
    for mesh in lost:
        spec.delete(mesh)
    for shape in map(built_in.geom, range(built_in.ngeom)):
        body = bare.get(built_in.body(shape.bodyid[0]).name)
        if body is not None:
            own = any(geom.contype not in (0, FLOOR_ONLY) for geom in body.geoms)
            body.add_geom(
                type=mujoco.mjtGeom(shape.type[0]),
                size=shape.size,
                pos=shape.pos,
                quat=shape.quat,
                rgba=built_in.mat_rgba[shape.matid[0]] if shape.matid[0] >= 0 else shape.rgba,
                density=0,
                contype=FLOOR_ONLY if shape.contype[0] & 1 and not own else 0,
                conaffinity=0,
            )
    return f"{len(lost)} mesh files are missing, so simple shapes stand in." if lost else ""


def _lock_other_joints(spec: mujoco.MjSpec, system: System) -> str:
    others = [
        joint
        for joint in spec.joints
        if joint.name not in system.robot.joint_names
        and not (joint.type == _FREE and joint.parent.name == system.base)
    ]
    names = {joint.name for joint in others}
    for equality in list(spec.equalities):
        if equality.type == mujoco.mjtEq.mjEQ_JOINT and {equality.name1, equality.name2} & names:
            spec.delete(equality)
    for actuator in list(spec.actuators):
        if actuator.target not in system.robot.joint_names:
            spec.delete(actuator)
    for sensor in list(spec.sensors):
        spec.delete(sensor)
    for joint in others:
        spec.delete(joint)
    return f"{len(others)} joints that {system.name} lacks are locked." if others else ""


def _borrow_rotor_inertia(spec: mujoco.MjSpec, system: System, built_in: mujoco.MjModel) -> str:
    names = system.robot.joint_names
    if any(spec.joint(name).armature for name in names) or not built_in.dof_armature.any():
        return ""
    for name in names:
        spec.joint(name).armature = built_in.joint(name).armature[0]
    return "no joint has an armature, so the rotor inertias are the built-in model's."


def _match_actuators(spec: mujoco.MjSpec, built_in: mujoco.MjModel) -> None:
    """Give each servo of the built-in model its twin, which holds joints that no policy drives."""
    existing = {actuator.target: actuator for actuator in spec.actuators}
    for servo in map(built_in.actuator, range(built_in.nu)):
        joint = built_in.joint(servo.trnid[0]).name
        actuator = existing.get(joint)
        if not servo.biasprm.any() or (actuator is not None and any(actuator.biasprm)):
            continue
        actuator = actuator or spec.add_actuator(target=joint, trntype=mujoco.mjtTrn.mjTRN_JOINT)
        # A motor's torque limit is often written as the range of its input.
        limits = (actuator.forcerange, actuator.ctrlrange, spec.joint(joint).actfrcrange)
        gears = (actuator.gear[0], actuator.gear[0] * actuator.gainprm[0], 1.0)
        given = (np.sort(gear * np.array(limit)) for gear, limit in zip(gears, limits, strict=True))
        actuator.forcerange = next((limit for limit in given if limit.any()), servo.forcerange)
        actuator.set_to_position(kp=servo.gainprm[0], kv=-servo.biasprm[2])
        actuator.gear[0], actuator.forcelimited, actuator.ctrllimited = 1.0, True, False
