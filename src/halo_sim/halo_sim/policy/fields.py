"""Reads the values that every exporter writes in much the same way."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from halo_sim.policy.layout import Term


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
    ids, patterns = config.get("joint_ids"), config.get("joint_names")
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


def _is_plain(value: Any) -> bool:
    """Tell whether JSON can hold the value, as a saved layout requires."""
    if isinstance(value, list):
        return all(map(_is_plain, value))
    if isinstance(value, dict):
        return all(isinstance(key, str) and _is_plain(item) for key, item in value.items())
    return value is None or isinstance(value, str | int | float)
