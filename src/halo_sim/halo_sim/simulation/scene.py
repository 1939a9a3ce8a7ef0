"""Compiles a system's MJCF with a floor, a policy's gains and the sensors that HALO reads."""

from collections.abc import Callable

import mujoco
import numpy as np

from halo_impact_detector.common.errors import HaloError
from halo_sim.policy.layout import Layout, WrongRobotError
from halo_sim.simulation.motors import add_curves
from halo_sim.systems.flaws import Flaws
from halo_sim.systems.system import System
from halo_sim.systems.user_model import FLOOR_ONLY, read_spec

_OBJ, _SENSOR = mujoco.mjtObj, mujoco.mjtSensor
_NET_FORCE = [1 << int(mujoco.mjtConDataField.mjCONDATA_FORCE), 3, 1]
"""Contact sensor settings: report the force, summed over all contacts, in one slot."""


def compile_scene(
    system: System,
    layout: Layout,
    timestep: float,
    flaws: Flaws | None = None,
    add: Callable[[mujoco.MjSpec], object] | None = None,
) -> mujoco.MjModel:
    """Return the model to simulate, with the motors of `flaws` and whatever `add` puts in it."""
    missing = [name for name in layout.joint_names if name not in system.robot.joint_names]
    if missing:
        raise WrongRobotError(system.name, ", ".join(missing))
    spec = build_spec(system, layout)
    spec.option.timestep = timestep
    if flaws is not None:
        add_curves(spec, flaws)
    if add is not None:
        add(spec)
    try:
        return spec.compile()
    except ValueError as error:
        raise HaloError(f"Cannot simulate {system.model_path}: {error}") from error


def build_spec(system: System, layout: Layout) -> mujoco.MjSpec:
    """Return the scene, ready to compile or to add to."""
    spec, _ = read_spec(system)
    # One robot is one constraint island, and looking for more costs a fifth of each step.
    spec.option.disableflags |= int(mujoco.mjtDisableBit.mjDSBL_ISLAND)
    _add_floor(spec)
    _set_actuators(spec, layout)
    _add_sensors(spec, system)
    return spec


def _add_floor(spec: mujoco.MjSpec) -> None:
    planes = [geom for geom in spec.geoms if geom.type == mujoco.mjtGeom.mjGEOM_PLANE]
    floor = planes[0] if planes else spec.worldbody.add_geom(type=mujoco.mjtGeom.mjGEOM_PLANE)
    for pair in spec.pairs:
        pair.geomname1, pair.geomname2 = (
            "floor" if name == floor.name else name for name in (pair.geomname1, pair.geomname2)
        )
    floor.name = "floor"
    if not planes:
        floor.size, floor.friction, floor.solref = [0, 0, 0.5], [0.8, 0.005, 0.0001], [0.01, 1]
    floor.priority = 1  # The floor's friction and softness then hold for all its contacts.
    floor.conaffinity |= FLOOR_ONLY


def _set_actuators(spec: mujoco.MjSpec, layout: Layout) -> None:
    """Leave one actuator named after each policy joint: a PD servo, or a plain motor."""
    existing = {actuator.target: actuator for actuator in spec.actuators}
    for index, joint in enumerate(layout.joint_names):
        actuator = existing.get(joint) or spec.add_actuator(
            target=joint, trntype=mujoco.mjtTrn.mjTRN_JOINT
        )
        actuator.name = joint
        if layout.stiffness is not None and layout.damping is not None:
            actuator.set_to_position(kp=layout.stiffness[index], kv=layout.damping[index])
            actuator.ctrllimited = False


def _add_sensors(spec: mujoco.MjSpec, system: System) -> None:
    for sensor in list(spec.sensors):
        spec.delete(sensor)
    if system.robot.imu is not None:
        kinds = {
            "quat": _SENSOR.mjSENS_FRAMEQUAT,
            "gyro": _SENSOR.mjSENS_GYRO,
            "accel": _SENSOR.mjSENS_ACCELEROMETER,
        }
        for name, kind in kinds.items():
            spec.add_sensor(name=name, type=kind, objtype=_OBJ.mjOBJ_SITE, objname=system.robot.imu)
    positions = {"base": system.base} | {f"foot{i}": c[0] for i, c in enumerate(system.contacts)}
    for name, body in positions.items():
        spec.add_sensor(
            name=name, type=_SENSOR.mjSENS_FRAMEPOS, objtype=_OBJ.mjOBJ_XBODY, objname=body
        )
    for index, (foot, ground) in enumerate(system.contacts):
        spec.add_sensor(
            name=f"force{index}",
            type=_SENSOR.mjSENS_CONTACT,
            objtype=_OBJ.mjOBJ_BODY,
            objname=foot,
            reftype=_OBJ.mjOBJ_BODY,
            refname=ground,
            intprm=np.array(_NET_FORCE),
        )
    for side, frame in system.robot.soles.items():
        holder = _OBJ.mjOBJ_XBODY if spec.site(frame) is None else _OBJ.mjOBJ_SITE
        for part, kind in (("place", _SENSOR.mjSENS_FRAMEPOS), ("turn", _SENSOR.mjSENS_FRAMEQUAT)):
            spec.add_sensor(name=f"{side}_{part}", type=kind, objtype=holder, objname=frame)
