"""Writes a layout as a policy.yaml."""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import yaml

from halo_sim.policy.description.joints import by_name
from halo_sim.policy.description.observations import write_terms
from halo_sim.policy.description.reader import VERSION
from halo_sim.policy.layout import Layout
from halo_sim.policy.terms import COMMAND_AXES

_WIDTH = 100
_HELP = {
    "control_period": "Seconds between actions.",
    "joints": "In the network's order.",
    "action_joints": "The joints that the actions drive, in their order.",
    "default_pose": "Radians. Values by joint are one number, a list, or a mapping by name.",
    "action_scale": "A joint's target is its default pose plus this times its action.",
    "observations": "In the network's order.",
}


def settings_of(layout: Layout, network: str) -> dict[str, Any]:
    """Return the keys of a policy.yaml. Those that have their default are left out."""
    names = layout.joint_names
    driven = [names[index] for index in layout.driven]
    settings: dict[str, Any] = {"version": VERSION, "network": network}
    settings |= {"control_period": layout.control_period, "joints": names}
    if driven != names:
        settings["action_joints"] = driven
    settings["default_pose"] = by_name(layout.default_pose, names)
    if layout.stiffness is None or layout.damping is None:
        settings["actions"] = "effort"
    else:
        settings["stiffness"] = by_name(layout.stiffness, names)
        settings["damping"] = by_name(layout.damping, names)
    settings["action_scale"] = by_name(layout.action_scale, driven)
    if layout.action_offset not in (None, [layout.default_pose[i] for i in layout.driven]):
        settings["action_offset"] = by_name(layout.action_offset or [], driven)
    if layout.action_limit != Layout.action_limit:
        settings["action_limit"] = layout.action_limit
    if layout.target_limits is not None:
        settings["target_limits"] = by_name(layout.target_limits, driven)
    if layout.command_range is not None:
        pairs = map(list, zip(*layout.command_range, strict=True))
        settings["command_range"] = dict(zip(COMMAND_AXES, pairs, strict=True))
    return settings | {"observations": write_terms(layout)}


def as_text(settings: Mapping[str, Any], comments: Iterable[str] = ()) -> str:
    """Return the file's text, under a few sentences of comment."""
    marks: dict[str, Any] = {"initial_indent": "# ", "subsequent_indent": "# "}
    lines = [line for text in comments for line in textwrap.wrap(text, _WIDTH, **marks)]
    for key, value in settings.items():
        lines += [f"# {_HELP[key]}"] if key in _HELP else []
        if key == "to_do":
            lines += ["# Settle each point, and then delete this list."]
            lines += [yaml.safe_dump({key: list(value)}, width=_WIDTH - 10).rstrip()]
        elif key == "observations":
            lines += [f"{key}:", *_term_lines(value, "  ")]
        else:
            lines += _wrapped(f"{key}: ", value, "  ")
    return "\n".join(lines) + "\n"


def _term_lines(entries: Sequence[Any], indent: str) -> list[str]:
    lines = []
    for entry in entries:
        ((name, settings),) = entry.items() if isinstance(entry, dict) else [(entry, None)]
        start, deeper = f"{indent}- {_flow(name)}", indent + "    "
        if name == "history" and settings:
            lines += [
                f"{start}:",
                *(f"{deeper}{k}: {v}" for k, v in settings.items() if k != "terms"),
            ]
            lines += [f"{deeper}terms:", *_term_lines(settings["terms"], deeper + "  ")]
        else:
            lines += _wrapped(f"{start}: ", settings, deeper) if settings else [start]
    return lines


def _wrapped(start: str, value: Any, indent: str) -> list[str]:
    """Return `start` and the value in brackets, with lines broken after commas only."""
    first, *items = _flow(value).split(", ")
    lines = [start + first]
    for item in items:
        lines[-1] += ","
        if len(lines[-1]) + len(item) + 2 > _WIDTH:
            lines.append(indent + item)
        else:
            lines[-1] += f" {item}"
    return lines


def _flow(value: Any) -> str:
    text = yaml.safe_dump([value], default_flow_style=True, sort_keys=False, width=math.inf)
    return text.strip()[1:-1]
