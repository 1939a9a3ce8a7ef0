"""The observation terms in the env.yaml of Isaac Lab and mjlab."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from halo_sim.policy import fields
from halo_sim.policy.export import Export
from halo_sim.policy.importers.joint_order import in_base_frame
from halo_sim.policy.layout import Term
from halo_sim.policy.plugins import supplied_terms
from halo_sim.policy.terms import stock_name, term_parameters

_FRAMEWORKS = ("isaaclab.", "isaaclab_tasks.", "omni.isaac.", "mjlab.")
_NO_BEARING = ("command_name", "sensor_name", "action_name", "asset_cfg", "biased", "stops")
_GENERAL = ("clock", "constant")
"""HALO's own terms. An export that has these names means something of its own by them."""
_SENSORS = {
    "gyro|ang.*vel": "imu_ang_vel",
    "lin.*vel|velocimeter": "imu_lin_vel",
    "lin.*acc|accelerometer": "imu_lin_acc",
}
"""mjlab's `builtin_sensor` reads any sensor of the model, which only its name describes."""


def read_terms(config: Mapping[str, Any], names: Sequence[str], export: Export) -> list[Term]:
    """Return the terms of the actor's group, over the joints `names`."""
    groups = config["observations"]
    group = groups.get("actor") or groups["policy"]
    terms = []
    for label, entry in group.get("terms", group).items():
        if isinstance(entry, Mapping) and "func" in entry:
            if group.get("history_length") is not None:
                entry = {**entry, "history_length": group["history_length"]}
            term = fields.term(_name(label, entry, export), entry, names)
            if term.name not in supplied_terms(export.plugins):
                term = _with_modifiers(in_base_frame(term, export), label, entry, export)
            terms.append(_with_delay(with_its_command(term, config, export), entry, export))
    if group.get("flatten_history_dim") is False and any(term.history > 1 for term in terms):
        terms = [replace(term, shares_frames=index > 0) for index, term in enumerate(terms)]
    return terms


def _name(label: str, entry: Mapping[str, Any], export: Export) -> str:
    """The function says what a term is. Its label counts only as a name for plug-ins."""
    path, supplied = str(entry["func"]), supplied_terms(export.plugins)
    function = re.split("[:.]", path)[-1]
    if function in supplied:
        return function
    if stock_name(function):
        if not path.startswith(_FRAMEWORKS):
            export.assumed.append(f"that {path} is the stock {stock_name(function)}")
        return function
    label = "joint_pos_rel" if label == "joint_pos" else label
    if label in supplied:
        return label
    if function == "projected_gravity_from_sensor":
        return "imu_projected_gravity"
    sensor = str((entry.get("params") or {}).get("sensor_name", "")).rpartition("/")[2]
    for pattern, name in _SENSORS.items():
        if function == "builtin_sensor" and re.search(pattern, sensor):
            export.assumed += [f"that the sensor {sensor} is {name}"] * (sensor != name)
            return name
    if stock_name(label) is None:
        return label
    export.doubts.append(f"The term labelled {label} is {path}, and not the stock one.")
    return function


def with_its_command(term: Term, config: Mapping[str, Any], export: Export) -> Term:
    """Rename a term that observes a command other than the velocity, so that none stands in."""
    name, commands = term.params.get("command_name"), config.get("commands") or {}
    supplied = supplied_terms(export.plugins)
    if stock_name(term.name) != "velocity_commands" or not isinstance(commands.get(name), Mapping):
        return term
    if term.name in supplied or "lin_vel_x" in (commands[name].get("ranges") or {}):
        return term
    renamed = f"{name}_command"
    if renamed not in supplied:
        export.doubts.append(
            f"It observes the command {name}, which is not a velocity. A `constant` can hold it."
        )
    return replace(term, name=renamed)


def check_params(term: Term, export: Export) -> None:
    """Say which of a stock term's params have no effect, since they may mark another term."""
    stock = stock_name(term.name)
    if stock is None or term.name in supplied_terms(export.plugins):
        return
    if stock in _GENERAL:
        export.doubts.append(f"Its term {stock} may not be HALO's of that name. Check its values.")
    unused = [key for key in term.params if key not in (*term_parameters(stock), *_NO_BEARING)]
    if unused:
        export.ignored.append(f"{', '.join(unused)} of the term {term.name}")


def _with_modifiers(term: Term, label: str, entry: Mapping[str, Any], export: Export) -> Term:
    """Isaac Lab applies them before the clip and the scale. A plain factor joins the scale."""
    for modifier in entry.get("modifiers") or []:
        path = str(modifier.get("func"))
        if path.startswith(_FRAMEWORKS) and re.search("[:.]scale$", path) and term.clip is None:
            factor, scale = float(modifier["params"]["multiplier"]), term.scale
            scale = [factor * s for s in scale] if isinstance(scale, list) else factor * scale
            term = replace(term, scale=scale)
        else:
            export.doubts.append(
                f"The term {label} has the modifier {path}, which HALO does not apply. Write its "
                f"effect as a scale or a clip, or supply {term.name} with --plugin."
            )
    return term


def _with_delay(term: Term, entry: Mapping[str, Any], export: Export) -> Term:
    """A range of delays is there for robustness, so take the least."""
    least, most = (int(entry.get(f"delay_{end}_lag") or 0) for end in ("min", "max"))
    if most > least:
        export.assumed.append(f"a delay of {least} steps for {term.name}, of {least} to {most}")
    return replace(term, lag=max(least, 0))
