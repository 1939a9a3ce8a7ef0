"""Checks that a layout is for this robot, and that its pose and gains could be real."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

import mujoco
import numpy as np

from halo_impact_detector.common.errors import HaloError
from halo_sim.policy import anatomy
from halo_sim.policy.export import Export, some
from halo_sim.policy.layout import Layout, WrongRobotError
from halo_sim.systems.system import System

_FRONT = re.compile(r"(^|[^a-z])(f[lr]|[lr]f|front|fore)([^a-z]|$)", re.IGNORECASE)
_HIND = re.compile(r"(^|[^a-z])([rhb][lr]|[lr]h|rear|hind)([^a-z]|$)", re.IGNORECASE)
_BENT = 0.3
"""Radians from which a joint of a default pose counts as bent."""
_PAST_LIMIT = 0.1
"""Radians by which a default pose may lie outside a joint's range, as a target can."""
_LEG_STIFFNESS = (0.04, 100.0)
"""Bounds on the stiffest leg joint, in units of weight times leg length, per radian."""
_BIPEDS_ONLY = "HALO is for bipeds: give it a biped's policy."


def require_joints(patterns: Iterable[str], system: System) -> None:
    """Raise unless each name or pattern matches a joint of the system."""
    patterns, names = list(patterns), system.robot.joint_names
    absent = [p for p in patterns if p not in names and not any(re.fullmatch(p, n) for n in names)]
    if absent and all(any(map(end.search, absent)) for end in (_FRONT, _HIND)):
        raise HaloError(f"The policy is for a quadruped: it drives {some(absent)}. {_BIPEDS_ONLY}")
    if absent:
        raise WrongRobotError(system.name, some(absent, 8))


def refuse_quadruped(pose: Sequence[float]) -> None:
    """Raise for the default pose of four legs: two bent joints each, and four knees alike."""
    bent = [round(abs(angle), 3) for angle in pose if abs(angle) > _BENT]
    if len(pose) in (12, 16) and len(bent) >= 8 and max(Counter(bent).values()) >= 4:
        raise HaloError(
            f"The policy is for a quadruped: its {len(pose)} joints have the default pose of four "
            f"bent legs. {_BIPEDS_ONLY}"
        )


def check_robot(layout: Layout, export: Export) -> None:
    """Raise WrongRobotError for another robot's policy. Add doubts about its gains."""
    system = export.system
    if system.robot.biped is None:
        return
    if not export.named:
        _check_sides(layout, system)
    try:
        model = system.spec().compile()
    except ValueError as error:
        raise HaloError(f"Cannot simulate {system.model_path}: {error}") from error
    _check_pose(layout, model, system)
    _check_gains(layout, model, export)


def _check_sides(layout: Layout, system: System) -> None:
    """Joints that were matched by number must come in pairs, and stand as a mirror would."""
    pose = dict(zip(layout.joint_names, layout.default_pose, strict=True))
    twins = {name: twin for name, twin in anatomy.twins(system.robot).items() if name in pose}
    single = [name for name, (twin, _) in twins.items() if twin not in pose]
    if single:
        sign = (
            f"it has {len(pose)} joints and the robot {len(system.robot.joint_names)}, and by "
            f"their numbers it would drive {some(single, 3)} on one side only"
        )
        raise WrongRobotError(system.name, sign=sign)
    for name in anatomy.leg_joints(system.robot):
        if name in twins and abs(pose[name]) > 0.05:
            twin, mirror = twins[name]
            if abs(pose[twin] + mirror * pose[name]) < 1e-6:
                sign = (
                    f"its default pose would be lopsided, with {name} at {pose[name]:g} and "
                    f"{twin} at {pose[twin]:g} rad, so its joints are in another order"
                )
                raise WrongRobotError(system.name, sign=sign)


def _check_pose(layout: Layout, model: mujoco.MjModel, system: System) -> None:
    outside = []
    for name, angle in zip(layout.joint_names, layout.default_pose, strict=True):
        low, high = model.joint(name).range
        if model.joint(name).limited[0] and not low - _PAST_LIMIT <= angle <= high + _PAST_LIMIT:
            outside.append(f"{name} at {angle:g} (its range is {low:.2f} to {high:.2f} rad)")
    if outside:
        sign = f"its default pose is beyond the joint limits, with {some(outside, 2)}"
        raise WrongRobotError(system.name, sign=sign)


def _check_gains(layout: Layout, model: mujoco.MjModel, export: Export) -> None:
    robot = export.system.robot
    legs = [i for i, name in enumerate(layout.joint_names) if name in anatomy.leg_joints(robot)]
    if not legs or robot.biped is None or layout.stiffness is None or layout.damping is None:
        return
    mass = float(model.body_mass.sum())
    low, high = np.multiply(_LEG_STIFFNESS, mass * 9.81 * robot.biped.height)
    stiffest = max(layout.stiffness[index] for index in legs)
    if not low <= stiffest <= high:
        export.doubts.append(
            f"Its gains cannot be real: the stiffest leg joint has {stiffest:g} N m/rad, and a "
            f"robot of {mass:.0f} kg needs {low:.0f} to {high:.0f}. Give the true stiffness and "
            "damping."
        )
    passive = [model.joint(layout.joint_names[index]).damping.max() for index in legs]
    if not any(layout.damping[index] for index in legs) and max(passive) < 1e-3 * stiffest:
        export.doubts.append(
            "Its gains cannot be real: no leg joint has damping. If the damping was in the "
            "training model's joints, give it here."
        )
