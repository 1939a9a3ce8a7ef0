"""Reads the values that every exporter writes in much the same way."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from halo_sim.policy.layout import Layout, Term

_UNLIMITED = [-np.inf, np.inf]


def numbers(value: Any, count: int, what: str) -> list[float]:
    """Return `count` numbers from as many, or from one for all."""
    try:
        values = np.array(value, float).ravel()
    except (ValueError, TypeError):
        values = np.array([np.nan])
    if not np.isfinite(values).all():
        raise ValueError(f"{what} must be numbers")
    if len(values) not in (1, count):
        raise ValueError(f"{what} has {len(values)} values for {count} joints")
    return list(np.broadcast_to(values, count).tolist())


def by_joint(value: Any, names: Sequence[str], default: float, what: str) -> list[float]:
    """As `numbers`, and also from a mapping whose keys are patterns of joint names."""
    if isinstance(value, Mapping):
        value = [
            next((v for pattern, v in value.items() if re.fullmatch(pattern, name)), default)
            for name in names
        ]
    return numbers(default if value is None else value, len(names), what)


def selection(config: Mapping[str, Any], names: Sequence[str]) -> list[int] | None:
    """Return the places in `names` that `joint_ids` or `joint_names` pick, or None for all."""
    ids = config.get("joint_ids")
    patterns = config.get("joint_names") or config.get("actuator_names")
    everything = list(range(len(names)))
    if isinstance(ids, slice) and ids != slice(None):
        chosen = everything[ids]
    elif isinstance(ids, list) and ids:
        if not all(index in everything for index in ids):
            raise ValueError(f"joint_ids {ids} go beyond the {len(names)} joints")
        chosen = [int(index) for index in ids]
    elif patterns:
        patterns = [patterns] if isinstance(patterns, str) else patterns
        chosen = [i for p in patterns for i in everything if re.fullmatch(p, names[i])]
        chosen = list(dict.fromkeys(chosen)) if config.get("preserve_order") else sorted({*chosen})
        if not chosen:
            raise ValueError(f"no joint matches {patterns}")
    else:
        return None
    return None if chosen == everything else chosen


def term(name: str, config: Mapping[str, Any] | None, joint_names: Sequence[str]) -> Term:
    """Read an observation term's `params`, `scale`, `clip` and `history_length`."""
    config = config or {}
    given = config.get("params") or {}
    params = {key: value for key, value in given.items() if _is_plain(value)}
    joints = selection(given.get("asset_cfg") or {}, joint_names)
    if joints is not None:
        params["joint_ids"] = joints
    scale = 1.0 if config.get("scale") is None else config["scale"]
    scale = numbers(scale, np.size(scale), f"the scale of {name}")
    clip = config.get("clip")
    return Term(
        name=str(name),
        scale=scale[0] if len(scale) == 1 else scale,
        history=max(int(config.get("history_length") or 1), 1),
        params=params,
        clip=None if clip is None else [float(limit) for limit in clip],
    )


def limits(clip: Any, names: Sequence[str]) -> list[list[float]] | None:
    """Return each joint's low and high limit from one pair, a pair a joint, or pairs by pattern."""
    if isinstance(clip, Mapping):
        clip = [
            next((pair for p, pair in clip.items() if re.fullmatch(p, name)), _UNLIMITED)
            for name in names
        ]
    pairs = np.broadcast_to(np.array(clip or _UNLIMITED, float), (len(names), 2))
    return pairs.tolist() if np.isfinite(pairs).any() else None


def with_actions(layout: Layout, actions: Mapping[str, Mapping[str, Any]]) -> Layout:
    """Return the layout with these action terms, whose keys name their kind."""
    names = layout.joint_names
    driven: list[int] = []
    scale, offset, clip = [], [], []
    for kind, action in actions.items():
        if "pos" not in kind.lower() or re.search("relative|limits", kind.lower()):
            raise ValueError(f"the action '{kind}' is not a joint position target")
        joints = selection(action, names) or range(len(names))
        chosen = [names[index] for index in joints]
        driven += joints
        scale += by_joint(action.get("scale"), chosen, 1.0, "the action's scale")
        if action.get("use_default_offset", action.get("offset") is None):
            offset += [layout.default_pose[index] for index in joints]
        else:
            offset += by_joint(action.get("offset"), chosen, 0.0, "the action's offset")
        clip += limits(action.get("clip"), chosen) or [_UNLIMITED] * len(chosen)
    return replace(
        layout,
        action_joints=None if driven == list(range(len(names))) else driven,
        action_scale=scale,
        action_offset=offset,
        target_limits=clip if np.isfinite(clip).any() else None,
    )


def command_range(ranges: Mapping[str, Any] | None) -> list[list[float]] | None:
    """Return the lowest and highest (forward, left, yaw), if `ranges` has a pair for each."""
    ranges = ranges or {}
    yaw = ranges.get("ang_vel_z") or ranges.get("ang_vel_yaw")
    pairs = [ranges.get("lin_vel_x"), ranges.get("lin_vel_y"), yaw]
    if not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
        return None
    return [numbers(ends, 3, "the command's range") for ends in zip(*pairs, strict=True)]


def velocity_range(commands: Mapping[str, Any] | None) -> list[list[float]] | None:
    """As `command_range`, from a task's commands. A curriculum ends at `limit_ranges`."""
    entries = [entry for entry in (commands or {}).values() if isinstance(entry, Mapping)]
    found = (command_range(e.get("limit_ranges") or e.get("ranges")) for e in entries)
    return next(filter(None, found), None)


def with_free_clock(layout: Layout) -> Layout:
    """Return the layout with Isaac Lab's gait clock, which runs on at a standstill."""
    terms = [
        replace(term, params={"stops": False} | term.params) if term.name == "gait_phase" else term
        for term in layout.observations
    ]
    return replace(layout, observations=terms)


def _is_plain(value: Any) -> bool:
    """Tell whether JSON can hold the value, as a saved layout requires."""
    if isinstance(value, list):
        return all(map(_is_plain, value))
    if isinstance(value, dict):
        return all(isinstance(key, str) and _is_plain(item) for key, item in value.items())
    return value is None or isinstance(value, str | int | float)
