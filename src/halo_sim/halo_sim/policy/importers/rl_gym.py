"""The deployment YAML of unitree_rl_gym and its forks, such as LeggedLab."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from halo_sim.policy import fields, files
from halo_sim.policy.export import Export, some
from halo_sim.policy.importers import joint_order
from halo_sim.policy.importers.rl_gym_terms import Settings, usual_terms
from halo_sim.policy.layout import Layout
from halo_sim.policy.robot_checks import refuse_quadruped, require_joints


def recognises(config: Mapping[str, Any]) -> bool:
    """Tell whether these are this family's settings."""
    return "kps" in config and bool({"default_angles", "default_joint_pos"} & config.keys())


def read(config: Mapping[str, Any], path: Path, export: Export) -> Layout:
    """Read the settings in the file `path`."""
    settings, actions = Settings(config), export.network.action_size
    pose = settings.need("default_angles", "default_joint_pos")
    pose = fields.numbers(pose, np.size(pose), "default_angles")
    names = _joint_names(settings, path, pose, export)
    period = settings.get("control_dt") or (
        float(settings.need("simulation_dt")) * int(settings.need("control_decimation"))
    )
    layout = Layout(
        joint_names=names,
        observations=usual_terms(settings, len(names), export),
        default_pose=fields.numbers(pose, len(names), "default_angles"),
        action_scale=fields.numbers(settings.need("action_scale"), actions, "action_scale"),
        stiffness=fields.numbers(settings.need("kps"), len(names), "kps"),
        damping=fields.numbers(settings.need("kds"), len(names), "kds"),
        control_period=float(period),
        action_joints=list(range(actions)) if actions < len(names) else None,
        action_limit=float(settings.get("clip_actions") or Layout.action_limit),
        command_range=_command_range(settings),
    )
    if layout.action_joints:
        export.assumed.append(f"that the actions drive the first {actions} joints")
    layout = _with_held_joints(layout, settings, export)
    if settings.unread:
        export.ignored.append(f"{some(settings.unread, 12)} in {path.name}")
    return layout


def _joint_names(settings: Settings, path: Path, pose: list[float], export: Export) -> list[str]:
    slots, leg_slots = settings.get("joint2motor_idx"), settings.get("leg_joint2motor_idx")
    written = settings.get("xml_path")
    model = files.locate(written, path)
    in_model = _hinges(model) if model else []
    names = settings.get("model_joint_names", "policy_joint_names", "joint_names", "dof_names")
    if names is not None and settings.get("mujoco_joint_names") not in (None, names):
        export.doubts.append("It has two orders of joints. Check which one each list follows.")
    names = names or joint_order.joints_in_metadata(export.metadata)
    if not names and not slots and len(in_model) == len(pose):
        names = in_model
    if names:
        require_joints(names, export.system)
        return list(names)
    refuse_quadruped(pose)
    if written and model is None:
        export.assumed.append(f"that its model {written}, which is not here, is this robot")
    if slots or (leg_slots and export.system.motor_slots):
        return joint_order.by_slots([int(slot) for slot in slots or leg_slots], export)
    return joint_order.by_count(len(pose), export)


def _hinges(model: Path, depth: int = 4) -> list[str]:
    """Return the joints of an MJCF and the files that it includes, in the order of `qpos`."""
    names: list[str] = []
    with suppress(OSError, ElementTree.ParseError):
        for part in ElementTree.parse(model).iter():
            if part.tag == "include" and depth:
                names += _hinges(model.parent / part.get("file", ""), depth - 1)
            elif part.tag == "body":
                own = [joint for joint in part.findall("joint") if joint.get("type") != "free"]
                names += [joint.get("name", "") for joint in own]
    return names


def _command_range(settings: Settings) -> list[list[float]] | None:
    ranges, most = settings.get("command_range"), settings.get("max_cmd")
    if most is not None:
        high = fields.numbers(most, 3, "max_cmd")
        return [[-value for value in high], high]
    return fields.command_range(ranges if isinstance(ranges, Mapping) else None)


def _with_held_joints(layout: Layout, settings: Settings, export: Export) -> Layout:
    """Add the arms and waist, which the robot holds still, where their motors are known."""
    by_slot, count = joint_order.motors(export.system), len(layout.joint_names)
    legs = [by_slot.get(slot) for slot in settings.get("leg_joint2motor_idx") or []]
    if legs != layout.joint_names or not (slots := settings.get("arm_waist_joint2motor_idx")):
        return layout
    held = [i for i, slot in enumerate(slots) if slot in by_slot]

    def extended(values: list[float] | None, key: str) -> list[float]:
        more = fields.numbers(settings.need(f"arm_waist_{key}"), len(slots), f"arm_waist_{key}")
        return [*(values or []), *(more[index] for index in held)]

    observed = {"joint_ids": list(range(count))}
    return replace(
        layout,
        joint_names=[*layout.joint_names, *(by_slot[slots[index]] for index in held)],
        observations=[
            replace(term, params=observed) if term.name.startswith("joint_") else term
            for term in layout.observations
        ],
        default_pose=extended(layout.default_pose, "target"),
        stiffness=extended(layout.stiffness, "kps"),
        damping=extended(layout.damping, "kds"),
        action_joints=layout.driven,
    )
