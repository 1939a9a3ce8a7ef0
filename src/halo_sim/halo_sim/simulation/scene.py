"""Compiles a system's MJCF with a floor, a policy's gains and the sensors that HALO reads."""

from collections.abc import Callable

import mujoco
import numpy as np

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.robots.robot import Robot
from halo_sim.policy.layout import Layout, WrongRobotError
from halo_sim.simulation.motors import add_curves
from halo_sim.systems.anatomy import add_site
from halo_sim.systems.flaws import Flaws
from halo_sim.systems.servos import HOLDING, add_motor
from halo_sim.systems.shapes import add_floor
from halo_sim.systems.system import System

_OBJ, _SENSOR = mujoco.mjtObj, mujoco.mjtSensor
_WELD = 6.0
"""Stiffness of a servo that stands for a weld, for each N m of its torque limit, 1/rad."""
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


def build_spec(system: System, layout: Layout, *, meshes: bool = False) -> mujoco.MjSpec:
    """Return the scene, ready to compile or to add to. `meshes` are for drawing it."""
    spec = system.spec(meshes=meshes)
    # One robot is one constraint island, and looking for more costs a fifth of each step.
    spec.option.disableflags |= int(mujoco.mjtDisableBit.mjDSBL_ISLAND)
    add_floor(spec)
    _set_actuators(spec, layout)
    _add_sensors(spec, system)
    return spec


def _set_actuators(spec: mujoco.MjSpec, layout: Layout) -> None:
    """Leave one actuator named after each policy joint: a PD servo, or a plain motor."""
    existing = {actuator.target: actuator for actuator in spec.actuators}
    for index, joint in enumerate(layout.joint_names):
        actuator = existing.get(joint) or add_motor(spec, joint)
        actuator.name = joint
        if layout.stiffness is not None and layout.damping is not None:
            actuator.set_to_position(kp=layout.stiffness[index], kv=layout.damping[index])
            actuator.ctrllimited = False
        elif actuator.group == HOLDING and index in layout.driven:
            actuator.set_to_motor()
            actuator.biasprm[:] = 0
    # A policy that knows nothing of a joint was trained with that joint welded.
    for joint, servo in existing.items():
        if joint not in layout.joint_names and servo.biasprm[1]:
            stiffness = max(servo.gainprm[0], _WELD * servo.forcerange[1])
            servo.set_to_position(kp=stiffness, kv=max(-servo.biasprm[2], stiffness / 50))


def _add_sensors(spec: mujoco.MjSpec, system: System) -> None:
    for sensor in list(spec.sensors):
        spec.delete(sensor)
    if system.robot.imu is not None:
        kinds = {
            "quat": _SENSOR.mjSENS_FRAMEQUAT,
            "gyro": _SENSOR.mjSENS_GYRO,
            "accel": _SENSOR.mjSENS_ACCELEROMETER,
        }
        site = _imu_site(spec, system.robot)
        for name, kind in kinds.items():
            spec.add_sensor(name=name, type=kind, objtype=_OBJ.mjOBJ_SITE, objname=site)
    positions = {"base": system.base} | {f"foot{i}": c[0] for i, c in enumerate(system.contacts)}
    for name, body in positions.items():
        spec.add_sensor(
            name=name, type=_SENSOR.mjSENS_FRAMEPOS, objtype=_OBJ.mjOBJ_XBODY, objname=body
        )
    for index, (foot, ground) in enumerate(system.contacts):
        spec.add_sensor(
            name=f"force{index}",
            type=_SENSOR.mjSENS_CONTACT,
            objtype=_OBJ.mjOBJ_XBODY,  # With all that hangs from the foot.
            objname=foot,
            reftype=_OBJ.mjOBJ_BODY,
            refname=ground,
            intprm=np.array(_NET_FORCE),
        )
    for index, sole in enumerate(system.robot.biped.soles if system.robot.biped else ()):
        site = f"halo_sole{index}"
        add_site(spec, system.robot, sole, site)
        for name, kind in (("sole", _SENSOR.mjSENS_FRAMEPOS), ("toe", _SENSOR.mjSENS_FRAMEXAXIS)):
            spec.add_sensor(name=f"{name}{index}", type=kind, objtype=_OBJ.mjOBJ_SITE, objname=site)


def _imu_site(spec: mujoco.MjSpec, robot: Robot) -> str:
    """Return the name of a site at the IMU, which is added if the model has none there."""
    name = str(robot.imu)
    taken = spec.site(name) is not None
    if robot.biped is None or (taken and np.array_equal(robot.biped.imu.offset, np.eye(4))):
        return name
    name = "halo_imu" if taken or spec.body(name) is not None else name
    add_site(spec, robot, robot.biped.imu, name)
    return name
