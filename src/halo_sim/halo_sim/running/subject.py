"""Decides which system and which policy are meant, from what a user named."""

from collections.abc import Sequence
from pathlib import Path

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.robots.packing import unpack_robot
from halo_rom.model import bundle_files
from halo_rom.model.bundle import bundle_folder, load_bundle, stored_policy
from halo_sim.policy.layout import WrongRobotError
from halo_sim.policy.loading import Policy, load_matching
from halo_sim.systems.system import System, load_system, system_names


def system_of(name: str | None, model: str | Path | None) -> str:
    """Return a system's name or YAML: the one that was named, or else the bundle's.

    The name of the robot that a bundle keeps stands for that robot.
    """
    if model is None:
        if not name:
            raise HaloError(
                f"Name a system ({', '.join(system_names())}, or a robot's YAML), or give a "
                "bundle, which brings its own."
            )
        return name
    kept = unpack_robot(bundle_files.read(bundle_folder(model))[1])
    if kept is not None and (not name or name == kept.name):
        return str(kept.path)
    return name or load_bundle(model).load_robot().name


def load_subject(
    name: str | None,
    policy: str | Path | None = None,
    model: str | Path | None = None,
    plugins: Sequence[str | Path] = (),
    robot_model: str | Path | None = None,
) -> tuple[System, Policy]:
    """Load a system and its policy. The bundle `model` supplies whichever is not given."""
    system = system_of(name, model)
    if policy is not None or model is None:
        return load_matching(system, policy, plugins, robot_model)
    try:
        return load_matching(system, stored_policy(model), plugins, robot_model)
    except WrongRobotError:
        # The user named a bundle and no policy, so the refusal is to speak of the bundle.
        load_bundle(model, load_system(system, robot_model).robot)
        raise
