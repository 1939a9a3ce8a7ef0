"""Joints and their values as policy.yaml writes them: by name, or by a pattern of names."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from halo_sim.policy.export import some


def matching(key: Any, names: Sequence[str]) -> list[str]:
    """Return the joint of this name, or those that match it as a pattern."""
    if key in names:
        return [key]
    try:
        return [name for name in names if re.fullmatch(str(key), name)]
    except re.error as error:
        raise ValueError(f"'{key}' is no regular expression. Write .* for any text") from error


def listed(value: Any, what: str) -> list[str]:
    """Return the names or patterns of a list, or of a single entry."""
    entries = value if isinstance(value, list) else [value]
    if not entries or not all(isinstance(entry, str) for entry in entries):
        raise ValueError(f"{what} must be a list of joint names")
    return entries


def chosen(value: Any, names: Sequence[str], what: str) -> list[str]:
    """Return the joints that a list picks from `names`. A pattern keeps the order of `names`."""
    picked: list[str] = []
    for key in listed(value, what):
        found = matching(key, names)
        if not found:
            raise ValueError(f"'{key}' in {what} matches none of the joints")
        picked += found if key in names else [name for name in found if name not in picked]
    return picked


def each(value: Any, names: Sequence[str], what: str, default: Any = None) -> Any:
    """Turn a mapping into one value a joint. The key that matches the fewest joints wins."""
    if not isinstance(value, Mapping):
        return value
    matches = {key: chosen(str(key), names, what) for key in value}
    values, absent = [], []
    for name in names:
        keys = sorted((k for k in value if name in matches[k]), key=lambda k: len(matches[k]))
        tied = [key for key in keys if len(matches[key]) == len(matches[keys[0]])]
        if any(value[key] != value[tied[0]] for key in tied):
            raise ValueError(f"{some(tied)} in {what} give {name} different values")
        values.append(value[keys[0]] if keys else default)
        absent += [name] if values[-1] is None else []
    if absent:
        raise ValueError(f"{what} gives no number for {some(absent)}. The key .* covers the rest")
    return values


def by_name(values: Sequence[Any], names: Sequence[str]) -> Any:
    """Undo `each`: one value if all are the same, or else a mapping with .* for the commonest."""
    values = list(values)
    usual = max(values, key=values.count)
    others = {name: value for name, value in zip(names, values, strict=True) if value != usual}
    return others | {".*": usual} if others else usual
