"""The layout in the ONNX metadata that mjlab attaches to its exports."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from halo_impact_detector.common.errors import HaloError
from halo_sim.policy import fields
from halo_sim.policy.checks import term_sizes
from halo_sim.policy.export import Export, some
from halo_sim.policy.importers.joint_order import names_in, split
from halo_sim.policy.layout import Layout
from halo_sim.policy.robot_checks import require_joints

_USUAL_CONTROL_PERIOD = 0.02
_USUAL_GAIT_PERIOD = 0.6


def read_bare_file(export: Export) -> Layout:
    """Return the layout of a network that has only its metadata."""
    layout, assumed = read_metadata(export)
    export.assumed += [*assumed, "that each term is the stock one of its name"]
    commands = names_in(export.metadata.get("command_names", ""))
    if commands[1:] or not all(re.search("twist|vel", name) for name in commands):
        export.assumed.append(f"that of its commands ({some(commands)}) it observes a velocity")
    check_exported_gains(layout, export)
    return _with_history(layout, export)


def read_metadata(export: Export) -> tuple[Layout, list[str]]:
    """Return the layout, and a note for each thing that the metadata leaves to be assumed."""
    metadata, action_size = export.metadata, export.network.action_size
    names = names_in(metadata["joint_names"])
    require_joints(names, export.system)
    actuated = names_in(metadata.get("action_joint_names", "")) or names
    observed = names_in(metadata.get("observation_joint_names", "")) or names
    if len(actuated) != action_size:
        raise ValueError(
            f"it names {len(actuated)} joints, but the network has {action_size} outputs"
        )
    terms, notes = [], []
    term_names = names_in(metadata["observation_names"])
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
        return fields.numbers(split(metadata[key]), len(joints), key)

    def gains(key: str) -> list[float]:
        joints = names if len(split(metadata[key])) == len(names) else actuated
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


def check_exported_gains(layout: Layout, export: Export) -> None:
    """Add a doubt for the gains that mjlab exports for actuators other than position servos."""
    gains = zip(layout.joint_names, layout.stiffness or [], layout.damping or [], strict=True)
    # IdealPd and DcMotor export a motor's gain of 1, and BuiltinPd exports its damping twice.
    false = [name for name, kp, kd in gains if (kp, kd) == (1, 0) or kp == kd > 0]
    if false:
        export.doubts.append(
            f"The exported gains of {some(false, 3)} cannot be real: mjlab writes the true ones "
            "only for its position servos. Keep params/env.yaml beside the network, or give the "
            "stiffness and damping."
        )


def _with_history(layout: Layout, export: Export) -> Layout:
    """Older exports omit history. A whole multiple of one frame gives it away."""
    try:
        frame = sum(term_sizes(replace(layout, plugins=export.plugins), export.system))
    except HaloError:  # The check of the observations reports it, with a template.
        return layout
    frames, rest = divmod(export.network.observation_size, max(frame, 1))
    if rest or frames == 1 or any(term.history > 1 for term in layout.observations):
        return layout
    export.assumed.append(f"{frames} steps of history for every term")
    return replace(layout, observations=[replace(t, history=frames) for t in layout.observations])


def _per_term(metadata: Mapping[str, str], setting: str, count: int) -> list[Any]:
    """Return one entry a term. Commas part the terms; a list has semicolons or brackets."""
    key = f"observation_terms_{setting}"
    if key not in metadata:
        return [None] * count
    entries = re.findall(r"\[[^\]]*\]|\([^)]*\)|[^,\s]+", metadata[key])
    if len(entries) != count:
        raise ValueError(f"{key} has {len(entries)} entries for {count} terms")
    parsed = [[float(item) for item in split(entry) if item != "None"] for entry in entries]
    return [values[0] if len(values) == 1 else values or None for values in parsed]
