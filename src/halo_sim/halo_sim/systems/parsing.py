"""Reads a YAML mapping into dataclasses, by their fields' types."""

import math
from contextlib import suppress
from dataclasses import MISSING, fields, is_dataclass, replace
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from halo_impact_detector.common.errors import HaloError, unknown

_Settings = TypeVar("_Settings")


def updated(settings: _Settings, entries: Any, where: str) -> _Settings:
    """Return the dataclass `settings` with what the mapping `entries` changes, at any depth."""
    result: _Settings = _convert(entries, type(settings), settings, where)
    return result


def _convert(value: Any, kind: Any, old: Any, where: str) -> Any:
    origin, parts = get_origin(kind), get_args(kind)
    if origin is UnionType:
        if value is None and NoneType in parts:
            return None
        mappings = [part for part in parts if get_origin(part) is dict]
        chosen = mappings[0] if mappings and isinstance(value, dict) else parts[0]
        return _convert(value, chosen, old, where)
    if is_dataclass(kind) and isinstance(value, dict):
        return _dataclass(value, kind, old, where)
    if origin is dict and isinstance(value, dict):
        return {str(k): _convert(v, parts[1], None, f"{where}.{k}") for k, v in value.items()}
    if origin is tuple and isinstance(value, list):
        kinds = parts[:1] * len(value) if parts[-1] is ... else parts
        if len(kinds) == len(value):
            return tuple(_convert(v, k, None, where) for v, k in zip(value, kinds, strict=True))
    if kind is float and not isinstance(value, bool):
        with suppress(TypeError, ValueError, OverflowError):  # YAML reads 1e-3 as text.
            if math.isfinite(float(value)):
                return float(value)
    elif type(value) is kind:
        return value
    raise HaloError(f"`{where}` takes {_describe(kind)}, not {value!r}.")


def _dataclass(entries: dict[Any, Any], kind: Any, old: Any, where: str) -> Any:
    kinds = get_type_hints(kind)
    for key in entries.keys() - kinds.keys():
        raise unknown(f"key in `{where}`", key, list(kinds))
    values = {
        key: _convert(value, kinds[key], getattr(old, key, None), f"{where}.{key}")
        for key, value in entries.items()
    }
    if old is not None:
        return replace(old, **values)
    for entry in fields(kind):
        if entry.name not in values and entry.default is entry.default_factory is MISSING:
            raise HaloError(f"`{where}` lacks `{entry.name}`. It needs {', '.join(kinds)}.")
    return kind(**values)


def _describe(kind: Any) -> str:
    parts = get_args(kind)
    if get_origin(kind) is tuple:
        return "a list" if parts[-1] is ... else f"a list of {len(parts)}"
    return {float: "a number", int: "a whole number", str: "a name"}.get(kind, "a mapping")
