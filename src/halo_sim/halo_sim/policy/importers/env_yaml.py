"""The layout in params/env.yaml, the training configuration that Isaac Lab and mjlab dump."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from halo_sim.policy import anatomy, fields
from halo_sim.policy.export import Export, some
from halo_sim.policy.importers.env_terms import read_terms
from halo_sim.policy.importers.joint_order import joints_in_metadata
from halo_sim.policy.importers.mjlab_metadata import check_exported_gains, read_metadata
from halo_sim.policy.layout import Layout, WrongRobotError
from halo_sim.policy.robot_checks import require_joints

_Config = Mapping[str, Any]


def read_env(config: _Config, export: Export) -> Layout:
    """Read a manager-based task, with the network's metadata if it has any."""
    simulation = config["sim"]
    step = simulation["mujoco"]["timestep"] if "mujoco" in simulation else simulation["dt"]
    described = "observation_names" in export.metadata and (
        "action_joint_names" in export.metadata
        or len(joints_in_metadata(export.metadata)) <= export.network.action_size
    )
    layout = _from_metadata(config, export) if described else _from_robot(config, export)
    if any(group.get("delay_max_lag") or group.get("max_delay") for group in _actuators(config)):
        export.ignored.append("the actuators' delay in env.yaml")
    layout = replace(
        layout,
        observations=read_terms(config, layout.joint_names, export),
        control_period=float(step) * int(config["decimation"]),
        command_range=fields.velocity_range(config.get("commands")),
    )
    return layout if described or _is_mjlab(config) else fields.with_free_clock(layout)


def actuated_patterns(config: _Config) -> list[str]:
    """Return the actuators' patterns of joint names. Training fails unless each has a match."""
    return [pattern for group in _actuators(config) for pattern in _patterns(group)]


def _from_metadata(config: _Config, export: Export) -> Layout:
    layout, _ = read_metadata(export)
    names = layout.joint_names
    driven = [names[index] for index in layout.driven]
    clips = [action["clip"] for action in _actions(config).values() if action.get("clip")]
    layout = replace(
        layout,
        stiffness=_gains(config, "stiffness", names, layout.stiffness),
        damping=_gains(config, "damping", names, layout.damping),
        target_limits=fields.limits(clips[0] if clips else None, driven),
    )
    check_exported_gains(layout, export)
    # The metadata has neither an action's kind nor its offset.
    stated = all("scale" in action for action in _actions(config).values())
    return _with_actions(layout, config) if stated and _is_mjlab(config) else layout


def _from_robot(config: _Config, export: Export) -> Layout:
    system, patterns = export.system, actuated_patterns(config)
    if not patterns:
        raise ValueError("its scene has no robot with actuators")
    require_joints(patterns, system)
    names = joints_in_metadata(export.metadata) or _joint_order(config, export)
    require_joints(names, system)
    names = [name for name in names if any(re.fullmatch(p, name) for p in patterns)]
    if export.network.action_size > len(names):
        raise WrongRobotError(
            system.name, f"{export.network.action_size} in all, against {len(names)}"
        )
    pose = _robot(config)["init_state"]["joint_pos"]
    if pose is None:
        export.doubts.append("Its default pose is a keyframe of its model. Give it.")
    layout = Layout(
        joint_names=names,
        observations=[],
        default_pose=fields.by_joint(pose, names, 0.0, "joint_pos"),
        action_scale=[],
        stiffness=_gains(config, "stiffness", names),
        damping=_gains(config, "damping", names),
    )
    absent = [name for name in names if name not in _stated(config, "stiffness", names)]
    if absent:
        export.doubts.append(f"It leaves the gains of {some(absent)} to its model. Give them.")
    export.ignored.append(
        "the torque limits and armatures in env.yaml: the robot's model has its own"
    )
    return _with_actions(layout, config)


def _joint_order(config: _Config, export: Export) -> list[str]:
    """The file omits the order, which is the physics engine's."""
    robot = export.system.robot
    if _is_mjlab(config):
        export.assumed.append(f"that the joints are in the order of {export.system.name}'s model")
        return list(robot.joint_names)
    if _uses_newton(config["sim"]):
        export.doubts.append(
            "It was trained with Isaac Lab's Newton back end, which can order the joints "
            "differently from PhysX. Put `joints` in the order of the task's robot.joint_names."
        )
        return list(robot.joint_names)
    export.assumed.append("that the joints are in Isaac Lab's usual breadth-first order")
    return anatomy.breadth_first(robot)


def _uses_newton(simulation: _Config) -> bool:
    physics = simulation.get("physics") or {}
    chosen = physics.get("default", physics) if isinstance(physics, Mapping) else physics
    return bool(simulation.get("newton_cfg") or re.search("newton|mjwarp", str(chosen).lower()))


def _is_mjlab(config: _Config) -> bool:
    return "entities" in config.get("scene", {})


def _robot(config: _Config) -> _Config:
    scene: dict[str, Any] = config.get("scene") or {}
    return dict(scene.get("entities", scene).get("robot") or {})


def _actuators(config: _Config) -> list[_Config]:
    robot = _robot(config)
    groups = (robot.get("articulation") or robot).get("actuators") or []
    groups = groups.values() if isinstance(groups, Mapping) else groups
    # mjlab's delayed actuator wraps another.
    return [{**group, **(group.get("base_cfg") or {})} for group in groups if group]


def _patterns(group: _Config) -> list[str]:
    patterns = group.get("target_names_expr") or group.get("joint_names_expr") or []
    return [patterns] if isinstance(patterns, str) else list(patterns)


def _stated(config: _Config, key: str, names: Sequence[str]) -> dict[str, float]:
    stated: dict[str, float] = {}
    for group in _actuators(config):
        members = [n for n in names if any(re.fullmatch(p, n) for p in _patterns(group))]
        if members and group.get(key) is not None:
            values = fields.by_joint(group[key], members, 0.0, key)
            stated.update(zip(members, values, strict=True))
    return stated


def _gains(
    config: _Config, key: str, names: Sequence[str], exported: list[float] | None = None
) -> list[float]:
    """The actuators' gains go before the exported ones, which are false for some kinds."""
    stated = _stated(config, key, names)
    return [stated.get(n, exported[i] if exported else 0.0) for i, n in enumerate(names)]


def _actions(config: _Config) -> dict[str, _Config]:
    return {key: entry for key, entry in config["actions"].items() if isinstance(entry, Mapping)}


def _with_actions(layout: Layout, config: _Config) -> Layout:
    actions = _actions(config)
    if _is_mjlab(config):  # Its joint actions keep the model's order, whatever they are told.
        actions = {label: {**action, "preserve_order": False} for label, action in actions.items()}
    return fields.with_actions(layout, {_kind(k, action): action for k, action in actions.items()})


def _kind(label: str, action: _Config) -> str:
    """Mjlab's file has no class for an action. Only targets have `use_default_offset`."""
    if "class_type" in action:
        return f"{label} ({re.split('[:.]', action['class_type'])[-1]})"
    if "use_default_offset" not in action:
        return f"{label} (relative, or an effort)"
    return label if "vel" in label else f"{label} (position)"
