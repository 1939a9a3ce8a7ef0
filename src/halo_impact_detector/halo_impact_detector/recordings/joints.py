"""Matches recorded joint names to a robot's, and recognises a built-in robot by them."""

import re
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.robots.robot import Robot, load_robot, robot_names


@lru_cache(maxsize=4096)
def joint_key(name: str) -> str:
    """Return a name without its namespace, case, punctuation or the suffix "_joint"."""
    words = re.findall(r"[^\W_]+", re.split(r"/|::", name)[-1].casefold())
    return "".join(words[:-1] if words[1:] and words[-1] == "joint" else words)


def match(robot: Robot, recorded: Sequence[str]) -> dict[str, int]:
    """Return, for each of the robot's joints that was recorded, its index in `recorded`."""
    exact = {name: index for index, name in enumerate(recorded)}
    loose = {joint_key(name): index for index, name in enumerate(recorded)}
    found = {name: exact.get(name, loose.get(joint_key(name))) for name in robot.joint_names}
    return {name: index for name, index in found.items() if index is not None}


def recognise(recorded: Iterable[str]) -> Robot:
    """Return the built-in robot that has most of these joints, and of two such, the smaller."""
    names, fits = list(recorded), []
    for robot in built_in():
        found = match(robot, names)
        if set(robot.required_joints) <= set(found):
            fits.append(((len(found), -len(robot.joint_names)), robot))
    if not fits:
        raise HaloError(
            f"No built-in robot ({', '.join(robot_names())}) has these joints: {_some(names)}. "
            "Describe the robot in a YAML and pass --robot FILE.yaml."
        )
    return max(fits, key=lambda fit: fit[0])[1]


def recorded_robot(robot: Robot | None, recorded: Sequence[str], notes: Notes) -> Robot:
    """Return the given or recognised robot, less the joints that were not recorded."""
    robot = robot or recognise(recorded)
    found = match(robot, recorded)
    others = [name for index, name in enumerate(recorded) if index not in found.values()]
    restricted = robot.restricted_to([*found, *others])
    absent = [name for name in robot.joint_names if name not in found]
    notes.add(f"The state leaves out {{n}} unrecorded joint(s): {_some(absent)}.", len(absent))
    return restricted


@cache
def built_in() -> list[Robot]:
    """Return the robots that ship with HALO."""
    return [load_robot(name) for name in robot_names()]


def _some(names: Sequence[str], most: int = 12) -> str:
    return (", ".join(names[:most]) or "none") + (", ..." if len(names) > most else "")
