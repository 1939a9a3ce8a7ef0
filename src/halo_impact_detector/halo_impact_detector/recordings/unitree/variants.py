"""Which robot sent a LowState, and which motor slot holds which joint.

Unitree's humanoids all send the same message, and their values of `mode_machine` overlap.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.robots.robot import Robot, load_robot

_WAIST, _LEFT_WRIST, _RIGHT_WRIST = [13, 14], [20, 21], [27, 28]
"""Slots that only some builds of the G1 use."""
_RIGHT_ARM, _H1_2 = slice(22, 27), list(range(27))
_LOCKED_WAIST = (6, 3, 12, 14, 16)
_LEGLESS = 9
"""The `mode_machine` of the G1's two arms on a stand."""
_DESCRIBE = "Describe it in a robot YAML with its `motor_slots`, and pass --robot FILE.yaml."


@dataclass(frozen=True)
class Variant:
    """One build of a robot."""

    label: str
    robot: Robot
    machines: tuple[int, ...]
    """The values of `mode_machine` that mean it. The stand-in robot sends the first."""
    slots: dict[str, int]
    """Each joint's motor slot."""
    locked: tuple[int, ...] = ()
    """Slots whose contents mean nothing, since their joints are fixed at 0."""


@cache
def g1_builds() -> tuple[Variant, Variant, Variant]:
    """Return the 23-DoF G1, the 29-DoF G1, and that one with a locked waist."""
    small, large = load_robot("g1"), load_robot("g1_29dof")
    free = tuple(machine for machine in large.mode_machines if machine not in _LOCKED_WAIST)
    slots = large.motor_slots
    unused = tuple(_WAIST + _LEFT_WRIST + _RIGHT_WRIST)
    return (
        Variant("23-DoF G1", small, small.mode_machines, slots, unused),
        Variant("29-DoF G1", large, free, slots),
        Variant("29-DoF G1 with a locked waist", large, _LOCKED_WAIST, slots, tuple(_WAIST)),
    )


def described(robot: Robot | None) -> Variant | None:
    """Return the variant that a user's own YAML describes, if it gives the motor slots."""
    if robot is None or not robot.motor_slots:
        return None
    if any(robot.path == build.robot.path for build in g1_builds()):
        return None
    return Variant(robot.name, robot, robot.mode_machines, robot.motor_slots)


def identify(robot: Robot | None, machine: int, q: Array, dq: Array, notes: Notes) -> Variant:
    """Return the sender of (N, 35) motor angles and velocities, with the joints that it has.

    Raises:
        HaloError: it is not `robot`, has no legs, or is no G1 and no YAML describes it.
    """
    sane = ((np.abs(q) < 2 * np.pi) & (np.abs(dq) < 100)).all(axis=0)
    used, moving = sane & ((q != 0) | (dq != 0)).any(axis=0), sane & (q != q[0]).any(axis=0)
    moving |= sane & (dq != 0).any(axis=0)
    if variant := described(robot):
        _require_own(variant, machine, used, moving)
    else:
        variant = _g1(robot, machine, used, moving, notes)
    return replace(variant, robot=(robot or variant.robot).restricted_to(variant.slots))


def _g1(robot: Robot | None, machine: int, used: Array, moving: Array, notes: Notes) -> Variant:
    if machine == _LEGLESS:
        raise HaloError(
            f"mode_machine = {machine} is the G1's dual-arm build, which has no legs and so "
            "no gait. Connect a walking robot."
        )
    builds = small, large, locked = g1_builds()
    variant = next((build for build in builds if machine in build.machines), None)
    odd_waist = variant is not large and moving[_WAIST].any() and used[_RIGHT_ARM].any()
    one_wrist = used[_LEFT_WRIST].any() and used[_RIGHT_ARM].any()
    if moving[29:].any() or ((odd_waist or one_wrist) and not used[_RIGHT_WRIST].any()):
        like = ", as an H1-2 does" * (np.flatnonzero(used).tolist() == _H1_2)
        raise HaloError(
            f"This LowState (mode_machine = {machine}) is from another robot than a G1: it uses "
            f"the motor slots {_ranges(used)}{like}, and no G1 does. {_DESCRIBE}"
        )
    if variant is None:
        variant = large if used[_WAIST].any() else locked if used[_RIGHT_WRIST].any() else small
        if robot is not None and robot.name != variant.robot.name:
            variant = next((build for build in builds if build.robot.name == robot.name), variant)
        notes.add(
            f"mode_machine = {machine} names no known build, so this is read as a {variant.label}. "
            "If that is wrong, pass --robot."
        )
    built_in = robot is not None and robot.name in (small.robot.name, large.robot.name)
    if robot is not None and built_in and robot.name != variant.robot.name:
        raise HaloError(
            f"The data comes from a {variant.label} (mode_machine = {machine}), which is the "
            f"robot '{variant.robot.name}', not '{robot.name}'. Use a robot and a bundle for it."
        )
    if robot is not None and not set(robot.required_joints) <= set(variant.slots):
        raise HaloError(f"'{robot.name}' is no G1, so its YAML needs `motor_slots` for LowState.")
    return variant


def _require_own(variant: Variant, machine: int, used: Array, moving: Array) -> None:
    # The vendor's simulator leaves mode_machine at 0.
    if variant.machines and machine not in (0, *variant.machines):
        raise HaloError(
            f"The data has mode_machine = {machine}, and {variant.robot.path.name} allows "
            f"{', '.join(map(str, variant.machines))}. Check the robot, or add the value."
        )
    listed = np.isin(np.arange(len(used)), list(variant.slots.values()))
    if (listed & ~used).any() and (moving & ~listed).any():
        raise HaloError(
            f"The data uses the motor slots {_ranges(used)}, and {variant.robot.path.name} lists "
            f"{_ranges(listed)}. Check the robot and its `motor_slots`."
        )


def _ranges(chosen: Array) -> str:
    edges = np.flatnonzero(np.diff(np.r_[False, chosen, False])).reshape(-1, 2)
    return ", ".join(f"{a} to {b - 1}" if b - a > 1 else str(a) for a, b in edges)
