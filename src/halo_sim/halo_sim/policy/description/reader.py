"""Reads a policy.yaml. A key that would have no effect is an error."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from halo_impact_detector.common.errors import HaloError
from halo_sim.policy import fields
from halo_sim.policy.description import joints
from halo_sim.policy.description.observations import read_terms, require_keys
from halo_sim.policy.export import Export
from halo_sim.policy.layout import Layout, WrongRobotError
from halo_sim.policy.robot_checks import require_joints
from halo_sim.policy.terms import COMMAND_AXES

VERSION = 1
_REQUIRED = ("control_period", "joints", "default_pose", "action_scale", "observations")
_GAINS = ("stiffness", "damping")
_OPTIONAL = (
    *("version", "network", "to_do", "actions", "action_joints", "action_offset"),
    *("action_limit", "target_limits", "command_range"),
)


def is_description(config: Mapping[str, Any]) -> bool:
    """Tell HALO's policy.yaml from another program's settings."""
    marks = ("version" in config, "joints" in config, isinstance(config.get("observations"), list))
    return sum(marks) >= 2 or (any(marks) and config.keys() <= {*_REQUIRED, *_GAINS, *_OPTIONAL})


def read_description(config: Mapping[str, Any], export: Export) -> Layout:
    """Return the layout, with every joint's values in the network's order."""
    effort = _check_form(config)
    names = _joint_names(config, export)
    driven = joints.chosen(config.get("action_joints") or names, names, "action_joints")

    def values(key: str, of: list[str], default: Any = None) -> list[float]:
        return fields.numbers(joints.each(config[key], of, key, default), len(of), key)

    limit = fields.numbers(config.get("action_limit", Layout.action_limit), 1, "action_limit")[0]
    if limit <= 0:
        raise ValueError("action_limit must be positive")
    layout = Layout(
        joint_names=names,
        observations=[],
        default_pose=values("default_pose", names, 0.0),
        action_scale=values("action_scale", driven),
        stiffness=None if effort else values("stiffness", names),
        damping=None if effort else values("damping", names),
        control_period=fields.numbers(config["control_period"], 1, "control_period")[0],
        action_joints=None if driven == names else [names.index(name) for name in driven],
        action_offset=values("action_offset", driven) if "action_offset" in config else None,
        action_limit=limit,
        target_limits=_target_limits(config.get("target_limits"), driven),
        command_range=_command_range(config.get("command_range")),
        plugins=export.plugins,
    )
    return replace(layout, observations=read_terms(config["observations"], layout))


def _check_form(config: Mapping[str, Any]) -> bool:
    """Check the keys, and tell whether the actions are efforts."""
    if str(config.get("version", VERSION)) not in (f"{VERSION}", f"{VERSION}.0"):
        raise HaloError(
            f"The policy.yaml has version {config['version']}, and this HALO reads {VERSION}. "
            "Upgrade HALO."
        )
    require_keys(config, (*_REQUIRED, *_GAINS, *_OPTIONAL), "a policy.yaml")
    if config.get("to_do"):
        raise ValueError("it is still a template. Settle what its `to_do` lists, and delete that")
    if config.get("actions", "position") not in ("position", "effort"):
        raise ValueError("`actions` is position or effort")
    effort = config.get("actions") == "effort"
    if effort and config.keys() & set(_GAINS):
        raise ValueError("actions that are efforts have no stiffness or damping")
    absent = [key for key in (*_REQUIRED, *(() if effort else _GAINS)) if config.get(key) is None]
    if absent:
        raise ValueError(f"it lacks {', '.join(absent)}")
    return effort


def _joint_names(config: Mapping[str, Any], export: Export) -> list[str]:
    system, patterns = export.system, joints.listed(config["joints"], "joints")
    for pattern in patterns:
        joints.matching(pattern, [""])  # Explains a pattern that is malformed.
    require_joints(patterns, system)
    names = joints.chosen(patterns, system.robot.joint_names, "joints")
    if names != patterns and len(names) < export.network.action_size:
        sign = f"its network has {export.network.action_size} actions, and `joints` matches"
        raise WrongRobotError(system.name, sign=f"{sign} {len(names)} joints")
    return names


def _target_limits(value: Any, driven: list[str]) -> list[list[float]] | None:
    pairs = joints.each(value, driven, "target_limits", [-np.inf, np.inf])
    try:
        limits = fields.limits(pairs, driven)
        if all(low < high for low, high in limits or []):
            return limits
    except (ValueError, TypeError):
        pass
    raise ValueError("target_limits must be [low, high], for all joints or by joint")


def _command_range(value: Any) -> list[list[float]] | None:
    if value is None:
        return None
    pairs = [value.get(axis) for axis in COMMAND_AXES] if isinstance(value, Mapping) else [None]
    if all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
        require_keys(value, COMMAND_AXES, "command_range")
        low, high = (fields.numbers(ends, 3, "command_range") for ends in zip(*pairs, strict=True))
        if np.less_equal(low, high).all():
            return [low, high]
    raise ValueError("command_range needs [low, high] for each of forward, left and yaw")
