"""The layout in the ONNX metadata of holosoma.

Newer exports hold their whole experiment. Older ones give only joints and gains, and get the rest
from holosoma's stock locomotion task for those joints.
"""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from halo_sim.policy import fields
from halo_sim.policy.export import Export
from halo_sim.policy.importers.joint_order import in_base_frame, joints_in_metadata, split
from halo_sim.policy.layout import Layout, Term
from halo_sim.policy.robot_checks import require_joints


@dataclass(frozen=True)
class _Stock:
    """What differs between the robots of the stock task."""

    pose: dict[str, float]
    """By pattern of joint names. Each pattern has a match on the robot."""
    scales: dict[str, float]


_STOCK = (
    _Stock(
        {".*_hip_pitch_joint": -0.312, ".*_knee_joint": 0.669, ".*_ankle_pitch_joint": -0.363}
        | {".*_shoulder_pitch_joint": 0.2, ".*_elbow_joint": 0.6, "waist_yaw_joint": 0.0}
        | {"left_shoulder_roll_joint": 0.2, "right_shoulder_roll_joint": -0.2},
        {"base_ang_vel": 0.25, "dof_vel": 0.05},
    ),
    _Stock(
        {".*_Hip_Pitch": -0.2, ".*_Knee_Pitch": 0.4, ".*_Ankle_Pitch": -0.25}
        | {".*_Shoulder_Pitch": 0.2, "Left_Shoulder_Roll": -1.35, "Right_Shoulder_Roll": 1.35}
        | {"Left_Elbow_Yaw": -0.5, "Right_Elbow_Yaw": 0.5},
        {"dof_vel": 0.1},
    ),
)
_CLOCK = {"standing_below": 0.01}
_TERMS = {
    "actions": Term("last_action"),
    "base_ang_vel": Term("base_ang_vel"),
    "base_lin_vel": Term("base_lin_vel"),
    "command_ang_vel": Term("command", params={"axes": ["yaw"]}),
    "command_lin_vel": Term("command", params={"axes": ["forward", "left"]}),
    "cos_phase": Term("clock", params={"waves": ["cos", "cos+0.5"], "standing": -1.0} | _CLOCK),
    "dof_pos": Term("joint_pos_rel"),
    "dof_vel": Term("joint_vel_rel"),
    "projected_gravity": Term("projected_gravity"),
    "sin_phase": Term("clock", params={"waves": ["sin", "sin+0.5"], "standing": 0.0} | _CLOCK),
}


def recognises(metadata: Mapping[str, str]) -> bool:
    """Tell whether this is holosoma's metadata."""
    return {"dof_names", "kp", "kd"} <= metadata.keys()


def read(export: Export) -> Layout:
    """Read the network's metadata."""
    metadata, names = export.metadata, joints_in_metadata(export.metadata)
    require_joints(names, export.system)
    stored = metadata.get("experiment_config")
    config = json.loads(stored) if stored else _stock_experiment(names, export)
    robot, timing = config["robot"], config["simulator"]["config"]["sim"]
    control = robot["control"]
    if control.get("control_type", "P") != "P":
        raise ValueError("its actions are not joint position targets")
    stiffness = fields.numbers(split(metadata["kp"]), len(names), "kp")
    scale = fields.numbers(control["action_scale"], len(names), "action_scale")
    if control.get("action_scales_by_effort_limit_over_p_gain"):
        efforts = np.multiply(scale, robot["dof_effort_limit_list"])
        scale = [float(e / kp) if kp else 0.0 for e, kp in zip(efforts, stiffness, strict=True)]
    clipped = control.get("clip_actions")
    return Layout(
        joint_names=names,
        observations=_terms(config, export),
        default_pose=fields.by_joint(robot["init_state"]["default_joint_angles"], names, 0, "pose"),
        action_scale=scale,
        stiffness=stiffness,
        damping=fields.numbers(split(metadata["kd"]), len(names), "kd"),
        control_period=timing["control_decimation"] / timing["fps"],
        action_limit=float(control["action_clip_value"]) if clipped else Layout.action_limit,
        command_range=fields.command_range(json.loads(metadata.get("command_ranges", "null"))),
    )


def _terms(config: Mapping[str, Any], export: Export) -> list[Term]:
    """The terms are in the alphabetical order of their labels."""
    group, terms = config["observation"]["groups"]["actor_obs"], []
    for label, entry in sorted(group["terms"].items()):
        function = re.split("[:.]", entry["func"])[-1]
        known = _TERMS.get(function) or Term(function, params=entry.get("params") or {})
        if known.name == "clock":
            gait = config["command"]["setup_terms"]["locomotion_gait"]["params"]
            known = replace(known, params={"period": gait["gait_period"]} | known.params)
        term = fields.term(label, {**entry, "history_length": group.get("history_length")}, [])
        term = replace(term, name=known.name, params=known.params, clip_scaled=bool(term.clip))
        terms.append(in_base_frame(term, export))
    return terms


def _stock_experiment(names: list[str], export: Export) -> dict[str, Any]:
    """Return the parts of the stock experiment that `read` needs."""
    fitting = (s for s in _STOCK if all(any(re.fullmatch(p, n) for n in names) for p in s.pose))
    stock = next(fitting, None)
    if stock is None:
        export.doubts.append("Give the default pose and the scales: its metadata has neither.")
        stock = _Stock({}, {})
    export.assumed.append(
        "holosoma's stock locomotion task: its terms, scales and default pose, 50 Hz, an action "
        "scale of 0.25 and a gait period of 1 s"
    )
    labels = _TERMS.keys() - {"base_lin_vel"}
    terms = {label: {"func": label, "scale": stock.scales.get(label)} for label in labels}
    return {
        "robot": {
            "control": {"action_scale": 0.25},
            "init_state": {"default_joint_angles": stock.pose},
        },
        "simulator": {"config": {"sim": {"fps": 200, "control_decimation": 4}}},
        "observation": {"groups": {"actor_obs": {"terms": terms}}},
        "command": {"setup_terms": {"locomotion_gait": {"params": {"gait_period": 1.0}}}},
    }
