"""Refuses settings that have the right form, but cannot be simulated."""

import re
from dataclasses import asdict

import numpy as np

from halo_impact_detector.common.errors import HaloError, unknown
from halo_impact_detector.robots.robot import Robot, load_robot
from halo_sim.systems.flaws import Flaws
from halo_sim.systems.settings import Settings


def check_settings(settings: Settings, robot: Robot) -> None:
    """Raise HaloError for the first value that cannot be right."""
    if settings.like is not None:
        missing = set(load_robot(settings.like).required_joints) - set(robot.joint_names)
        if missing:
            raise HaloError(
                f"{robot.name} is not like {settings.like}: it lacks {min(missing)}. "
                "Leave out `simulation.like`."
            )
    for name in ("fall_height", "push_limit", "torque_limit", "armature"):
        value = getattr(settings, name)
        numbers = list(value.values()) if isinstance(value, dict) else [value]
        if value is not None and any(n < 0 or (n == 0 and name != "armature") for n in numbers):
            raise HaloError(f"`simulation.{name}` must be above 0, not {value}.")
        for pattern in value if isinstance(value, dict) else ():
            if not any(_compile(pattern, name).search(joint) for joint in robot.joint_names):
                raise unknown(f"joint in `simulation.{name}`", pattern, robot.joint_names)
    if not settings.push_axes or not set(settings.push_axes) <= {0, 1, 2}:
        raise HaloError("`simulation.push_axes` lists some of 0, 1 and 2, for x, y and z.")
    if settings.contacts is not None and len(settings.contacts) != len(robot.feet):
        raise HaloError("`simulation.contacts` has a pair [FOOT, world] for each foot.")
    start = settings.start
    for joint in {*start.joints, *start.joint_velocities} - set(robot.joint_names):
        raise unknown("joint in `simulation.start`", joint, robot.joint_names)
    for pair in (start.velocity, *start.joints.values(), *start.joint_velocities.values()):
        _require_order("start", pair)
    if settings.commands is not None:
        _require_order("commands", settings.commands)
    if min(asdict(settings.noise).values()) < 0:
        raise HaloError("`simulation.noise` holds standard deviations, which cannot be negative.")
    if settings.flaws is not None:
        _check_flaws(settings.flaws)


def _check_flaws(flaws: Flaws) -> None:
    for name, value in asdict(flaws).items():
        if name not in ("motors", "payload_reach") and np.min(value) < 0:
            raise HaloError(f"`simulation.flaws.{name}` cannot be negative.")
        if np.shape(value) == (2,) and name not in ("motors", "other_friction"):
            _require_order(f"flaws.{name}", value)
    if flaws.delay[1] > 1 or flaws.slope[1] > np.pi / 4 or flaws.payload[1] > 1:
        raise HaloError(
            "In `simulation.flaws`, the delay is in seconds, the slope in radians and the payload "
            "a share of the robot's mass."
        )
    for motor in flaws.motors:
        _compile(motor.joints, "flaws.motors")
        if not 0 <= motor.speeds[0] < motor.speeds[1] or min(motor.torques) <= 0:
            raise HaloError(
                f"The motor of '{motor.joints}' needs torques above 0, and speeds that rise from "
                "the last with full torque to the first with none."
            )


def _require_order(name: str, pair: tuple[object, ...]) -> None:
    if (np.diff(np.array(pair, float), axis=0) < 0).any():
        raise HaloError(f"In `simulation.{name}`, write a range as [low, high], not {list(pair)}.")


def _compile(pattern: str, name: str) -> re.Pattern[str]:
    try:
        return re.compile(pattern)
    except re.error as error:
        raise HaloError(
            f"In `simulation.{name}`, '{pattern}' is no regular expression: {error}."
        ) from error
