"""Reads and checks a mapping: where each quantity is, with its order, unit, scale and offset."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import yaml

from halo_impact_detector.common.errors import HaloError, unknown
from halo_impact_detector.common.settings_text import read_settings_text
from halo_impact_detector.recordings.mapping import units
from halo_impact_detector.recordings.mapping.orders import ORDERS

VERSION = 1
AXES = {"quat": "wxyz"} | dict.fromkeys(["rpy", "gravity", "gyro", "accel"], "xyz")
"""The values of each quantity that has several, and is not the joints'."""
_OPTIONAL = ("dq", "quat", "rpy", "yaw", "accel")
_TABLES_ONLY = ("imu_time", "rpy", "gravity", "yaw")
_EXAMPLE = 'q: {from: "joints[0:29]", unit: deg}\n  quat: {order: xyzw}'
Numbers = float | tuple[float, ...] | dict[str, float]
"""One for all values, one for each, or some by the joint's name."""


@dataclass(frozen=True)
class Entry:
    """What the user says of one quantity. In SI it is `stored * unit * scale + offset`."""

    places: tuple[str, ...] = ()
    """The columns, datasets or slices under `from`. Without any, HALO finds them."""
    unit: float | None = None
    """The unit's size in SI. It overrides a unit in a column's name."""
    scale: Numbers = 1.0
    offset: Numbers = 0.0
    order: str | None = None
    """What the stored values are, such as "xyzw"."""
    invert: bool = False
    """The quaternion turns the world into the IMU's frame."""
    rate: float | None = None
    """Rows a second, in place of a clock."""
    absent: bool = False
    """What is stored is to be ignored."""


@dataclass(frozen=True)
class Columns:
    """A checked mapping. The empty one changes nothing."""

    entries: dict[str, Entry] = field(default_factory=dict)
    joints: str | tuple[str, ...] | None = None
    """The joint that each value belongs to: one of `ORDERS`, or their names."""
    imu_frame: str | None = None
    imu_rpy: tuple[float, ...] | None = None
    """How the sensor is turned in the IMU's frame: roll, pitch and yaw in rad, as in a URDF."""
    given: dict[str, Any] = field(default_factory=dict)
    """The mapping as the user wrote it."""

    def __getitem__(self, quantity: str) -> Entry:
        return self.entries.get(quantity, Entry())

    def without(self, quantity: str) -> "Columns":
        """Return the mapping less one entry, which has been applied already."""
        return replace(self, entries={k: v for k, v in self.entries.items() if k != quantity})

    @property
    def located(self) -> list[str]:
        """The entries that make sense only for a table."""
        return [k for k, v in self.entries.items() if v.places or v.rate or k in _TABLES_ONLY]


def read_columns(source: Columns | Mapping[str, Any] | str | Path | None) -> Columns:
    """Return the mapping in a YAML file or a dictionary."""
    if source is None or isinstance(source, Columns):
        return source or Columns()
    try:
        return _columns(dict(source) if isinstance(source, Mapping) else _load(Path(source)))
    except HaloError as error:
        name = "columns" if isinstance(source, Mapping) else source
        raise HaloError(f"{name}: {error}") from error


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, of which YAML would keep the last in silence."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        keys = [key.value for key, _ in node.value]
        if twice := [key for key in keys if keys.count(key) > 1]:
            raise HaloError(f"`{twice[0]}` is there twice. Join the two in one entry.")
        return super().construct_mapping(node, deep)


def _load(path: Path) -> Any:
    try:
        return yaml.load(read_settings_text(path.expanduser()), _Loader) or {}
    except OSError as error:
        raise HaloError(f"Cannot read the mapping: {error.strerror}.") from error
    except (yaml.YAMLError, ValueError) as error:
        raise HaloError(
            f"This is not valid YAML: {error}\nPut a slice in quotes, as in:\n  {_EXAMPLE}"
        ) from error


def _columns(given: Any) -> Columns:
    if not isinstance(given, dict):
        raise HaloError(f"A mapping has a line for each quantity, such as:\n  {_EXAMPLE}")
    if str(given.get("version", VERSION)) != str(VERSION):
        raise HaloError(
            f"The version is {given['version']}, and this HALO reads {VERSION}. Upgrade HALO."
        )
    _check_keys(given, ["version", "joints", *units.UNITS, "imu_frame", "imu_rpy"], "key")
    joints, frame = given.get("joints"), given.get("imu_frame")
    if isinstance(joints, list) and joints:
        joints = tuple(map(str, joints))
    elif joints is not None and joints not in ORDERS:
        raise unknown("joint order", joints, [*ORDERS, "or a list of the joints' names"])
    entries = {key: _entry(key, value) for key, value in given.items() if key in units.UNITS}
    if (rpy := given.get("imu_rpy")) is not None:
        if not isinstance(rpy, list) or len(rpy) != 3:
            raise HaloError("`imu_rpy` is [roll, pitch, yaw], in radians.")
        rpy = tuple(_number(angle, "`imu_rpy`") for angle in rpy)
    return Columns(entries, joints, None if frame is None else str(frame), rpy, given)


def _entry(quantity: str, given: Any) -> Entry:
    if given is None or (isinstance(given, str) and given.casefold() == "none"):
        if quantity not in _OPTIONAL:
            raise HaloError(f"`{quantity}` cannot be none. Only {', '.join(_OPTIONAL)} can.")
        return Entry(absent=True)
    given = given if isinstance(given, dict) else {"from": given}
    keys = ["from", "unit", "scale", "offset", *["order"] * (quantity in AXES)]
    keys += {"quat": ["invert"], "time": ["rate"]}.get(quantity, [])
    _check_keys(given, keys, f"key of `{quantity}`,")
    places, unit, order = given.get("from", []), given.get("unit"), given.get("order")
    size = None if unit is None else units.size(quantity, str(unit))
    if unit is not None and size is None:
        raise unknown(f"unit of `{quantity}`,", unit, units.UNITS[quantity])
    if order is not None:
        order = "".join(map(str, order)) if isinstance(order, list) else str(order)
        if sorted(order := order.casefold()) != sorted(AXES[quantity]):
            raise HaloError(f"The order of `{quantity}` needs each of '{AXES[quantity]}' once.")
    if not isinstance(given.get("invert", False), bool):
        raise HaloError("`invert` is true or false.")
    entry = Entry(
        tuple(map(str, places if isinstance(places, list) else [places])),
        size,
        _numbers(quantity, "scale", given.get("scale", 1)),
        _numbers(quantity, "offset", given.get("offset", 0)),
        order,
        given.get("invert", False),
        _number(given["rate"], "`rate`") if "rate" in given else None,
    )
    if quantity.endswith("time") and any(float(given.get(k, 1)) <= 0 for k in ("scale", "rate")):
        raise HaloError(f"The scale and the rate of `{quantity}` must be above zero.")
    return entry


def _numbers(quantity: str, key: str, given: Any) -> Numbers:
    what, of_joints = f"The {key} of `{quantity}`", quantity in ("q", "dq")
    if isinstance(given, dict) and of_joints:
        return {str(name): _number(value, what) for name, value in given.items()}
    if isinstance(given, list) and (of_joints or len(given) == len(AXES.get(quantity, "")) > 0):
        return tuple(_number(value, what) for value in given)
    return _number(given, what)


def _number(given: Any, what: str) -> float:
    try:
        if math.isfinite(number := float(given)):  # YAML takes 1e-3 for text.
            return number
    except (TypeError, ValueError):
        pass
    raise HaloError(f"{what} has {given!r} where it needs a number, or one for each value.")


def _check_keys(given: dict[Any, Any], keys: list[str], kind: str) -> None:
    for key in given:
        if key not in keys:
            raise unknown(kind, key, keys)
