"""The JSON that mjswan keeps beside a network. It has all but the rate."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from halo_sim.policy import fields
from halo_sim.policy.export import Export, some
from halo_sim.policy.importers.joint_order import in_base_frame
from halo_sim.policy.layout import Layout, Term
from halo_sim.policy.robot_checks import require_joints

_TERMS = {
    "BaseLinearVelocity": "base_lin_vel",
    "BaseAngularVelocity": "base_ang_vel",
    "ProjectedGravityB": "projected_gravity",
    "JointPos": "joint_pos_rel",
    "JointVelocities": "joint_vel_rel",
    "PrevActions": "last_action",
    "SimpleVelocityCommand": "velocity_commands",
}
_PLAIN = {"pos_steps": [0], "history_steps": 1, "subtract_default": True}
"""The settings with which a term is HALO's of the same meaning."""


def recognises(config: Mapping[str, Any]) -> bool:
    """Tell whether these are this family's settings."""
    return {"policy_joint_names", "obs_config"} <= config.keys()


def read(config: Mapping[str, Any], path: Path, export: Export) -> Layout:
    """Read the settings in the file `path`."""
    names = list(config["policy_joint_names"])
    require_joints(names, export.system)
    if config.get("control_type", "joint_position") != "joint_position":
        raise ValueError("its actions are not joint position targets")
    export.assumed.append(f"actions at {1 / Layout.control_period:g} Hz")

    def values(key: str) -> list[float]:
        return fields.by_joint(config[key], names, 0.0, f"{key} in {path.name}")

    groups = config["obs_config"].values()
    return Layout(
        joint_names=names,
        observations=[_term(entry, export) for group in groups for entry in group],
        default_pose=values("default_joint_pos"),
        action_scale=values("action_scale"),
        stiffness=values("stiffness"),
        damping=values("damping"),
    )


def _term(entry: Mapping[str, Any], export: Export) -> Term:
    name = entry["name"]
    others = [k for k in entry.keys() - {"name", "scale"} if (k, entry[k]) not in _PLAIN.items()]
    if others:
        export.doubts.append(f"HALO does not apply {some(sorted(others))} of {name}.")
    term = fields.term(_TERMS.get(name, name), {"scale": entry.get("scale")}, [])
    return in_base_frame(term, export)
