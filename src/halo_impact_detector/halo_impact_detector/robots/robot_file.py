"""Reads and checks the entries of a robot's YAML."""

from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError, unknown
from halo_impact_detector.common.settings_text import read_settings_text
from halo_impact_detector.robots.biped import Biped, find_biped
from halo_impact_detector.robots.tree import Link, Tree, from_roll_pitch_yaw, pose

FORMAT_VERSION = 1
MOTOR_SLOTS = 35
"""The motors that Unitree's LowState has room for."""
_KEYS = (
    *("format", "name", "model", "imu", "soles", "foot_size", "joints", "gap", "feet"),
    *("motor_slots", "mode_machine", "simulation"),
)
_EXAMPLE = "model: robot.urdf\n  imu: imu_link\n  soles: {left: l_sole, right: r_sole}"


def read_config(path: Path) -> dict[str, Any]:
    """Return the YAML's mapping, which has no unknown key and all the required ones."""
    try:
        config = yaml.safe_load(read_settings_text(path))
    except OSError as error:
        raise HaloError(f"Cannot read the file: {error.strerror}.") from error
    except yaml.reader.ReaderError as error:
        raise HaloError(f"Character {error.position} is not text. Save it as UTF-8.") from error
    except (yaml.YAMLError, ValueError) as error:
        raise HaloError(f"This is not valid YAML: {error}") from error
    if not isinstance(config, dict):
        raise HaloError(f"A robot is a YAML file such as:\n  {_EXAMPLE}")
    if str(config.get("format", FORMAT_VERSION)) != str(FORMAT_VERSION):
        raise HaloError(
            f"The format is {config['format']}, and this HALO reads {FORMAT_VERSION}. Upgrade HALO."
        )
    _check_keys(config, _KEYS)
    for key in ("model",) if config.get("gap") else ("model", "imu", "soles"):
        if not config.get(key):
            raise HaloError(f"`{key}` is missing. A robot needs at least:\n  {_EXAMPLE}")
    return config


def read_biped(config: Mapping[str, Any], tree: Tree) -> Biped:
    """Look the IMU and the soles up in the model."""
    soles = config["soles"]
    if not isinstance(soles, dict) or set(soles) != {"left", "right"}:
        raise HaloError("Write the soles as `soles: {left: FRAME, right: FRAME}`.")
    size = None
    if config.get("foot_size") is not None:
        length, width = _numbers(config["foot_size"], 2, "foot_size")
        if not (0 <= length < 1 and 0 <= width < 1):
            raise HaloError("`foot_size` is [length, width] in metres, each from 0 to 1.")
        size = (float(length), float(width))
    left, right = (_frame(soles[side], tree, f"{side} sole") for side in ("left", "right"))
    return find_biped(_frame(config["imu"], tree, "IMU"), left, right, size)


def read_joints(config: Mapping[str, Any], tree: Tree, biped: Biped | None) -> dict[str, Link]:
    """Return the listed joints, or else all that move a part of the robot against the rest."""
    names = config.get("joints")
    if names is None:
        return {
            name: link
            for name, link in tree.joints.items()
            if biped is None or biped.root in link.lineage()[:-1]
        }
    if not isinstance(names, list) or len(set(map(str, names))) < len(names):
        raise HaloError("`joints` must be a list that names each joint once.")
    return {str(name): _look_up(tree.joints, str(name), "joint") for name in names}


def read_motor_slots(config: Mapping[str, Any], tree: Tree) -> dict[str, int]:
    """Return each joint's place in LowState, from a list by slot or from a mapping by joint."""
    entry = config.get("motor_slots") or {}
    pairs: list[tuple[Any, Any]]
    pairs = list(entry.items()) if isinstance(entry, dict) else [(entry, None)]
    if isinstance(entry, list):
        pairs = [(name, slot) for slot, name in enumerate(entry) if name is not None]
    slots = {str(name): slot for name, slot in pairs if _is_below(slot, MOTOR_SLOTS)}
    if len(set(slots.values())) < len(pairs):
        raise HaloError(
            f"`motor_slots` lists the joints in the order of LowState's {MOTOR_SLOTS} motors, each "
            "once, with null for an empty slot. Or it maps each joint to its own slot, from 0."
        )
    for name in slots:
        _look_up(tree.joints, name, "joint in `motor_slots`")
    return slots


def read_mode_machines(config: Mapping[str, Any]) -> tuple[int, ...]:
    """Return the values of LowState's `mode_machine` that the robot may send."""
    entry = config.get("mode_machine")
    values = [] if entry is None else entry if isinstance(entry, list) else [entry]
    if not all(_is_below(value, 256) for value in values):
        raise HaloError(f"`mode_machine` is a number from 0 to 255 or a list of them, not {entry}.")
    return tuple(values)


def read_simulation(config: Mapping[str, Any]) -> dict[str, Any]:
    """Return the entries that only the simulator reads."""
    entry = config.get("simulation") or {}
    if not isinstance(entry, dict):
        raise HaloError(f"`simulation` must be a mapping of settings, not {entry!r}.")
    return entry


def frame_name(entry: Any) -> str:
    """Return the name in a frame entry, which is a name or a mapping with `frame`."""
    return str(entry.get("frame") if isinstance(entry, dict) else entry)


def _frame(entry: Any, tree: Tree, role: str) -> Link:
    options = entry if isinstance(entry, dict) else {}
    _check_keys(options, ("frame", "xyz", "rpy"))
    link = _look_up(tree.frames, frame_name(entry), f"{role} frame")
    position, angles = (_numbers(options.get(key, [0, 0, 0]), 3, key) for key in ("xyz", "rpy"))
    return Link(link, pose(position, from_roll_pitch_yaw(angles)))


def _look_up(links: dict[str, Link], name: str, kind: str) -> Link:
    if name not in links:
        nearest_first = get_close_matches(name, links, n=len(links) + 1, cutoff=0)
        raise unknown(kind, name, nearest_first)
    return links[name]


def _check_keys(mapping: Mapping[Any, Any], keys: tuple[str, ...]) -> None:
    for key in mapping:
        if key not in keys:
            raise unknown("key", key, keys)


def _is_below(value: Any, count: int) -> bool:
    return type(value) is int and 0 <= value < count


def _numbers(value: Any, count: int, key: str) -> Array:
    try:
        numbers = np.array(value, float)
    except (TypeError, ValueError):
        numbers = np.zeros(0)
    if numbers.shape != (count,) or not np.isfinite(numbers).all():
        raise HaloError(f"`{key}` must be a list of {count} numbers, not {value!r}.")
    return numbers
