"""The layout in the ONNX metadata that mjlab attaches to its exports."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from halo_sim.policy import fields
from halo_sim.policy.layout import Layout

_USUAL_CONTROL_PERIOD = 0.02
_USUAL_GAIT_PERIOD = 0.6


def read_metadata(metadata: Mapping[str, str], action_size: int) -> tuple[Layout, list[str]]:
    """Return the layout, and a note for each thing that the metadata leaves to be assumed."""
    names = _names(metadata["joint_names"])
    actuated = _names(metadata.get("action_joint_names", "")) or names
    observed = _names(metadata.get("observation_joint_names", "")) or names
    if len(actuated) != action_size:
        raise ValueError(
            f"it names {len(actuated)} joints, but the network has {action_size} outputs"
        )
    terms, notes = [], []
    term_names = _names(metadata["observation_names"])
    settings = {
        key: _per_term(metadata, key, len(term_names))
        for key in ("scale", "clip", "history_length")
    }
    for index, name in enumerate(term_names):
        config = {key: values[index] for key, values in settings.items()}
        if name.startswith("joint_"):
            config["params"] = {"asset_cfg": {"joint_ids": [names.index(n) for n in observed]}}
        if name in ("phase", "gait_phase"):
            config["params"] = {"period": float(metadata.get("gait_period", _USUAL_GAIT_PERIOD))}
            if "gait_period" not in metadata:
                notes.append(f"a gait period of {_USUAL_GAIT_PERIOD} s")
        # mjlab calls the position relative to the default pose plain joint_pos.
        term = fields.term(name, config, names)
        terms.append(replace(term, name="joint_pos_rel") if name == "joint_pos" else term)

    def values(key: str, joints: list[str]) -> list[float]:
        return fields.numbers(_split(metadata[key]), len(joints), key)

    def gains(key: str) -> list[float]:
        joints = names if len(_split(metadata[key])) == len(names) else actuated
        given = dict(zip(joints, values(key, joints), strict=True))
        return [given.get(name, 0.0) for name in names]

    period = metadata.get("control_dt") or metadata.get("step_dt")
    if period is None:
        notes.append(f"actions at {1 / _USUAL_CONTROL_PERIOD:g} Hz")
    layout = Layout(
        joint_names=names,
        observations=terms,
        default_pose=values("default_joint_pos", names),
        action_scale=values("action_scale", actuated),
        stiffness=gains("joint_stiffness"),
        damping=gains("joint_damping"),
        control_period=float(period or _USUAL_CONTROL_PERIOD),
        action_joints=None if actuated == names else [names.index(name) for name in actuated],
        action_offset=values("action_offset", actuated) if "action_offset" in metadata else None,
    )
    return layout, notes


def _split(text: str) -> list[str]:
    return [item for item in re.split(r"[\s,;'\"\[\]()]+", text) if item]


def _names(text: str) -> list[str]:
    """Return the names without the scene's "robot/" prefix."""
    return [name.rpartition("/")[2] for name in _split(text)]


def _per_term(metadata: Mapping[str, str], setting: str, count: int) -> list[Any]:
    """Return one entry a term. Commas part the terms; a list has semicolons or brackets."""
    key = f"observation_terms_{setting}"
    if key not in metadata:
        return [None] * count
    entries = re.findall(r"\[[^\]]*\]|\([^)]*\)|[^,\s]+", metadata[key])
    if len(entries) != count:
        raise ValueError(f"{key} has {len(entries)} entries for {count} terms")
    parsed = [[float(item) for item in _split(entry) if item != "None"] for entry in entries]
    return [values[0] if len(values) == 1 else values or None for values in parsed]
