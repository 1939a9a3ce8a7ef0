"""The deployment YAML of booster_gym. Its lists cover the whole robot, and end with the legs."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from halo_sim.policy import anatomy, fields
from halo_sim.policy.export import Export
from halo_sim.policy.importers.joint_order import in_base_frame
from halo_sim.policy.layout import Layout, Term, WrongRobotError


def recognises(config: Mapping[str, Any]) -> bool:
    """Tell whether these are this family's settings."""
    common = config.get("common")
    return isinstance(common, Mapping) and "default_qpos" in common and "policy" in config


def read(config: Mapping[str, Any], path: Path, export: Export) -> Layout:
    """Read the settings in the file `path`."""
    common, policy, system = config["common"], config["policy"], export.system
    listed, actions = len(common["default_qpos"]), export.network.action_size
    names, legs = list(system.robot.joint_names), anatomy.leg_joints(system.robot)
    if len(names) not in (listed, actions) or names[-actions:] != legs:
        sign = f"it is for a robot of {listed} joints whose last {actions} are the legs"
        raise WrongRobotError(system.name, sign=sign)
    export.named = False
    export.assumed.append(
        f"booster_gym's usual terms, and the joint order of {system.name}'s model"
    )
    export.ignored.append(f"torque_limit, mech and prepare in {path.name}")

    def values(key: str) -> list[float]:
        return fields.numbers(common[key], listed, key)[-len(names) :]

    scales = {key: float(value) for key, value in policy["normalization"].items()}
    driven = list(range(len(names) - actions, len(names)))
    clock = {"period": 1 / policy["gait_frequency"], "waves": ["cos", "sin"]}
    terms = [
        Term("projected_gravity", scales["gravity"]),
        Term("base_ang_vel", scales["ang_vel"]),
        Term("command", [scales["lin_vel"], scales["lin_vel"], scales["ang_vel"]]),
        Term("clock", params=clock | {"standing": 0.0, "standing_below": 1e-5}),
        Term("joint_pos_rel", scales["dof_pos"], params={"joint_ids": driven}),
        Term("joint_vel_rel", scales["dof_vel"], params={"joint_ids": driven}),
        Term("last_action"),
    ]
    return Layout(
        joint_names=names,
        observations=[in_base_frame(term, export) for term in terms],
        default_pose=values("default_qpos"),
        action_scale=fields.numbers(policy["control"]["action_scale"], actions, "action_scale"),
        stiffness=values("stiffness"),
        damping=values("damping"),
        control_period=float(common["dt"]) * int(policy["control"]["decimation"]),
        action_joints=driven,
        action_limit=scales["clip_actions"],
    )
