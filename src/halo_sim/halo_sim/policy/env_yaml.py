"""The layout in params/env.yaml, the training configuration that Isaac Lab and mjlab dump."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from halo_sim.policy import fields
from halo_sim.policy.layout import Layout, Term, WrongRobotError
from halo_sim.policy.observations import ALIASES, TERMS
from halo_sim.systems.system import System


def refine(layout: Layout, config: Mapping[str, Any]) -> Layout:
    """Complete mjlab's ONNX metadata with what only the configuration holds."""
    simulation = config["sim"]
    step = simulation["mujoco"]["timestep"] if "mujoco" in simulation else simulation["dt"]
    driven = [layout.joint_names[index] for index in layout.driven]
    clips = [action["clip"] for action in _actions(config).values() if action.get("clip")]
    return replace(
        layout,
        observations=_terms(config, layout.joint_names),
        control_period=float(step) * int(config["decimation"]),
        target_limits=fields.limits(clips[0] if clips else None, driven),
        command_range=fields.velocity_range(config.get("commands")),
    )


def read_isaac_lab(config: Mapping[str, Any], system: System, action_size: int) -> Layout:
    """Read a manager-based task. It omits the joint order, which is PhysX's: breadth first."""
    joints = system.robot.joints
    names = sorted(
        system.robot.joint_names, key=lambda n: sum(bool(k.joint) for k in joints[n].lineage())
    )
    if action_size > len(names):
        raise WrongRobotError(system.name, f"{action_size} in all, against {len(names)}")
    robot = config["scene"]["robot"]
    pose = fields.by_joint(robot["init_state"]["joint_pos"], names, 0.0, "joint_pos")
    stiffness: dict[str, float] = {}
    damping: dict[str, float] = {}
    for group in robot["actuators"].values():
        members = [n for n in names if any(re.fullmatch(p, n) for p in group["joint_names_expr"])]
        for key, gains in (("stiffness", stiffness), ("damping", damping)):
            if group[key] is not None:
                values = fields.by_joint(group[key], members, 0.0, key)
                gains.update(zip(members, values, strict=True))
    absent = [name for name in names if name not in stiffness or name not in damping]
    if absent:
        raise ValueError(f"it gives no gains for {', '.join(absent)}")
    layout = Layout(
        joint_names=names,
        observations=_terms(config, names),
        default_pose=pose,
        action_scale=[],
        stiffness=[stiffness[name] for name in names],
        damping=[damping[name] for name in names],
        control_period=float(config["sim"]["dt"]) * int(config["decimation"]),
        command_range=fields.velocity_range(config.get("commands")),
    )
    actions = {
        f"{key} ({re.split('[:.]', action['class_type'])[-1]})": action
        for key, action in _actions(config).items()
    }
    return fields.with_actions(fields.with_free_clock(layout), actions)


def _actions(config: Mapping[str, Any]) -> dict[str, Mapping[str, Any]]:
    return {key: entry for key, entry in config["actions"].items() if isinstance(entry, Mapping)}


def _terms(config: Mapping[str, Any], joint_names: Sequence[str]) -> list[Term]:
    groups = config["observations"]
    group = groups.get("actor") or groups["policy"]
    terms = []
    for key, entry in group.get("terms", group).items():
        if isinstance(entry, Mapping) and "func" in entry:
            if group.get("history_length") is not None:
                entry = {**entry, "history_length": group["history_length"]}
            # The function says what a term is. Its key is only a label, unless HALO lacks it.
            function = re.split("[:.]", str(entry["func"]))[-1]
            label = "joint_pos_rel" if key == "joint_pos" else key
            name = function if function in TERMS or function in ALIASES else label
            terms.append(fields.term(name, entry, joint_names))
    return terms
