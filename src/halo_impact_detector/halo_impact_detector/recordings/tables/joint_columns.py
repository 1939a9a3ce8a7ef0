"""Which robot a table is of, and which of its columns hold which joint."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings import joints
from halo_impact_detector.recordings.mapping.orders import joint_orders
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.tables.finder import Finder, only
from halo_impact_detector.recordings.tables.table import Column
from halo_impact_detector.recordings.tables.vocabulary import named_joint
from halo_impact_detector.recordings.unitree.wire import LOWSTATE
from halo_impact_detector.robots.robot import Robot

_SLOTS = LOWSTATE["motor_state"].shape[0]


@dataclass(frozen=True)
class JointColumns:
    """A column for each of the robot's joints."""

    robot: Robot
    q: list[Column]
    dq: list[Column | None]
    names: tuple[str, ...] | None = None
    """For columns that go by position: the names of all, in the order that `q` keeps too."""
    base: dict[str, list[Column]] = field(default_factory=dict)
    """The quaternion and the gyro, if MuJoCo's free joint stands before the others."""


def find_joints(finder: Finder, robot: Robot | None) -> JointColumns:
    """Go by the joints' names if the table has them, and else by the columns' order."""
    if not finder.mapping["q"].places and (named := _named(finder, robot)):
        return named
    found, rates = finder.find("q"), finder.find("dq")
    if found is None:
        whose = robot.name if robot else "a built-in robot. Any other needs --robot FILE.yaml"
        raise HaloError(
            f"It has no joint positions: none numbered like q_0, and none named after {whose}."
        )
    q, dq, base = found.columns, rates.columns if rates else [], {}
    if "qpos" in q[0].title.name and len(q) == len(dq) + 1 > 7:
        q, dq, base = q[7:], dq[6:], {"quat": q[3:7], "gyro": dq[3:6]}
    if dq and len(dq) != len(q):
        raise HaloError(
            f"It has {len(q)} positions like '{q[0].title.text}', and {len(dq)} velocities like "
            f"'{dq[0].title.text}'. There must be as many of each."
        )
    given, listed = finder.mapping.joints, finder.table.joint_names
    if len(listed) == len(q) and _has_joints(robot, listed):
        if not (given and finder.mapping["q"].places):
            robot = joints.recorded_robot(robot, listed, finder.notes)
            return _picked(robot, list(joints.match(robot, listed).values()), q, dq, None, base)
    elif listed and not (given or finder.mapping["q"].places):
        joints.recorded_robot(robot, listed, Notes())
        raise HaloError(f"It names {len(listed)} joints, and has {len(q)} positions a row.")
    names = given if isinstance(given, tuple) else _usual_names(robot, q, given)
    if len(names) != len(q):
        raise HaloError(f"`joints` names {len(names)} joints, and `q` has {len(q)} values.")
    robot = joints.recorded_robot(robot or _recognised(finder, names, q), names, finder.notes)
    if not given:
        finder.notes.add(
            f"The {len(q)} joints have no names, so they are read in the order of {robot.name}, "
            f"from {names[0]}. For another robot pass --robot, and for another order --columns "
            "with `joints: isaaclab` or a list of names."
        )
    return _picked(robot, sorted(joints.match(robot, names).values()), q, dq, names, base)


def _named(finder: Finder, robot: Robot | None) -> JointColumns | None:
    by_joint: dict[tuple[str, str], list[Column]] = defaultdict(list)
    names = []
    for column in finder.table.columns:
        quantity, name = named_joint(column.title)
        by_joint[quantity, joints.joint_key(name)].append(column)
        names += [name] * (quantity != "dq")
    if not _has_joints(robot, names):
        robots = [robot] if robot else [each for each in joints.built_in() if each.biped]
        if finder.find("q") or not any(joints.match(each, names) for each in robots):
            return None
    robot = joints.recorded_robot(robot, names, finder.notes)
    keys = list(map(joints.joint_key, robot.joint_names))
    q = [only("q", by_joint["q", key] or by_joint["", key]) for key in keys]
    dq = [only("dq", by_joint["dq", key]) if by_joint["dq", key] else None for key in keys]
    if finder.mapping["dq"].places:
        raise HaloError("`dq` has a `from`, so give `q` one too, with the joints in one order.")
    return JointColumns(robot, q, dq)


def _has_joints(robot: Robot | None, names: Sequence[str]) -> bool:
    try:
        joints.recorded_robot(robot, names, Notes())
    except HaloError:
        return False
    return True


def _usual_names(robot: Robot | None, q: Sequence[Column], order: str | None) -> tuple[str, ...]:
    """Return the joints that as many values usually are: all, the motors' slots, or the legs."""
    robots = [robot] if robot else [each for each in joints.built_in() if each.biped]
    for each in robots:
        if len(each.joint_names) == len(q):
            return joint_orders(each)[order or "model"]
    for each in sorted(robots, key=lambda each: -len(each.joint_names)):
        really = dict(zip(each.joint_names, joint_orders(each)[order or "model"], strict=True))
        slots = {slot: really[name] for name, slot in each.motor_slots.items() if name in really}
        if slots and len(q) in (_SLOTS, *_built_in_widths(max(slots))):
            return tuple(slots.get(slot, f"slot {slot}") for slot in range(len(q)))
    for each in robots:
        if len(each.required_joints) == len(q):
            return joint_orders(each.restricted_to(each.required_joints))[order or "model"]
    counts = ", ".join(f"{each.name} has {len(each.joint_names)}" for each in robots)
    raise HaloError(
        f"It has {len(q)} joints without names, like '{q[0].title.text}', and {counts}. "
        "Pass --robot FILE.yaml, or list their names under `joints` in a mapping."
    )


def _built_in_widths(last_slot: int) -> list[int]:
    return [n for each in joints.built_in() if (n := len(each.joint_names)) > last_slot]


def _recognised(finder: Finder, names: Sequence[str], q: Sequence[Column]) -> Robot:
    """Return the built-in robot, which is a smaller one if the others' slots hold only zeros."""
    robot = joints.recognise(names)
    head = next(finder.table.blocks(q, Notes()), np.zeros((0, len(q))))
    used = [name for name, values in zip(names, head.T, strict=True) if np.nan_to_num(values).any()]
    moving = set(joints.match(robot, used))
    return next((each for each in joints.built_in() if set(each.joint_names) == moving), robot)


def _picked(
    robot: Robot,
    picks: Sequence[int],
    q: Sequence[Column],
    dq: Sequence[Column],
    names: tuple[str, ...] | None,
    base: dict[str, list[Column]],
) -> JointColumns:
    rates = [dq[pick] if dq else None for pick in picks]
    return JointColumns(robot, [q[pick] for pick in picks], rates, names, base)
