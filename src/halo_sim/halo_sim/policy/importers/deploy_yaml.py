"""The layout in the deploy.yaml of unitree_rl_lab (Isaac Lab) and unitree_rl_mjlab."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from halo_sim.policy import fields, files
from halo_sim.policy.export import Export
from halo_sim.policy.importers import joint_order
from halo_sim.policy.importers.env_terms import with_its_command
from halo_sim.policy.importers.env_yaml import actuated_patterns
from halo_sim.policy.layout import Layout, Term
from halo_sim.policy.robot_checks import refuse_quadruped, require_joints

_GROUP_SETTINGS = ("use_gym_history", "scale_first")
_TERM_KEYS = {"params", "scale", "clip", "history_length"}


def read_deploy(config: Mapping[str, Any], export: Export) -> Layout:
    """Read the settings. The names of the network's inputs pick the observation groups."""
    slots = [int(slot) for slot in config["joint_ids_map"]]
    names = _joint_names(slots, config, export)
    groups = _groups(config["observations"], list(export.network.inputs))
    layout = Layout(
        joint_names=names,
        observations=[
            with_its_command(term, config, export) for g in groups for term in _terms(g, names)
        ],
        default_pose=fields.numbers(config["default_joint_pos"], len(names), "default_joint_pos"),
        action_scale=[],
        stiffness=_gains(config, "stiffness", slots),
        damping=_gains(config, "damping", slots),
        control_period=float(config["step_dt"]),
        history_by_frame=any(group.get("use_gym_history") for group in groups),
        command_range=fields.velocity_range(config.get("commands")),
    )
    if slots != sorted(slots):  # Only Isaac Lab permutes the joints.
        layout = fields.with_free_clock(layout)
    return fields.with_actions(layout, config["actions"])


def _joint_names(slots: list[int], config: Mapping[str, Any], export: Export) -> list[str]:
    """The file names no joints, so any names in the metadata or in env.yaml go first."""
    named = joint_order.joints_in_metadata(export.metadata)
    require_joints(named, export.system)
    if len(named) == len(slots):
        by_slot = joint_order.motors(export.system)
        numbered = [by_slot.get(slot) for slot in slots]
        if set(numbered) == set(named) and numbered != named:
            export.ignored.append("the order of joint_ids_map, since the metadata has another")
        return named
    training = files.find_settings(export.file, "env")
    if training is not None:
        require_joints(actuated_patterns(files.settings_in(training)), export.system)
    pose = config["default_joint_pos"]
    refuse_quadruped(fields.numbers(pose, len(slots), "default_joint_pos"))
    return joint_order.by_slots(slots, export)


def _gains(config: Mapping[str, Any], key: str, slots: list[int]) -> list[float]:
    """Gains are in the motors' order. A list too short to reach every slot omits absent motors."""
    values = config[key]
    if np.size(values) > max(slots):
        return fields.numbers(np.ravel(values)[slots], len(slots), key)
    listed = dict(zip(sorted(slots), fields.numbers(values, len(slots), key), strict=True))
    return [listed[slot] for slot in slots]


def _groups(observations: Mapping[str, Any], inputs: Sequence[str]) -> list[Mapping[str, Any]]:
    """Return the terms as one group, or the group named after each input of the network."""
    entries = {k: v for k, v in observations.items() if k not in _GROUP_SETTINGS}
    if any(not entry or _TERM_KEYS & entry.keys() for entry in entries.values()):
        return [observations]
    if len(entries) == 1:
        return list(entries.values())
    return [entries[name] for name in inputs]


def _terms(group: Mapping[str, Any], names: list[str]) -> list[Term]:
    terms = [fields.term(k, v, names) for k, v in group.items() if k not in _GROUP_SETTINGS]
    if "actions" in group:
        # These are Isaac Lab's stock labels, under which joint_pos is relative to the default pose.
        terms = [replace(t, name="joint_pos_rel") if t.name == "joint_pos" else t for t in terms]
    if group.get("scale_first"):
        return [replace(term, clip_scaled=True) for term in terms]
    return terms
