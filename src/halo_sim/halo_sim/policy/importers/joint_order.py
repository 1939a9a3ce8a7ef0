"""Names the joints of exports that give only their numbers, or only how many there are."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from halo_sim.policy import anatomy
from halo_sim.policy.export import Export
from halo_sim.policy.layout import Term, WrongRobotError
from halo_sim.systems.system import System


def split(text: str) -> list[str]:
    """Return the items of a list in metadata, whether it is JSON, Python or bare."""
    return [item for item in re.split(r"[\s,;'\"\[\]()]+", text) if item]


def names_in(text: str) -> list[str]:
    """Return the names without the scene's "robot/" prefix."""
    return [name.rpartition("/")[2] for name in split(text)]


def joints_in_metadata(metadata: Mapping[str, str]) -> list[str]:
    """Return the joints that a network's metadata names, if any."""
    return names_in(metadata.get("joint_names") or metadata.get("dof_names") or "")


def motors(system: System) -> dict[int, str]:
    """Return the joints by their numbers in the vendor's motor array."""
    names = system.robot.joint_names
    return dict(zip(system.motor_slots or range(len(names)), names, strict=True))


def by_slots(slots: Sequence[int], export: Export) -> list[str]:
    """Return the joints with these motor numbers."""
    system, export.named = export.system, False
    names, by_slot = system.robot.joint_names, motors(system)
    if sorted(slots) == list(range(len(names))):  # Numbered without gaps for the absent motors.
        by_slot = dict(enumerate(names))
    absent = [str(slot) for slot in sorted(slots) if slot not in by_slot]
    if not absent:
        export.assumed.append(f"that the motor numbers are {system.name}'s")
        return [by_slot[slot] for slot in slots]
    if system.motor_slots is None and len(slots) == len(names) and list(slots) != sorted(slots):
        export.assumed.append(
            "Isaac Lab's breadth-first joint order, as the robot's YAML has no motor_slots"
        )
        return anatomy.breadth_first(system.robot)
    counts = f"it has {len(slots)} joints, and {system.name} {len(names)}"
    raise WrongRobotError(system.name, f"motors {', '.join(absent)} ({counts})")


def by_count(count: int, export: Export) -> list[str]:
    """Return all joints, those of the legs, or the first so many, in the model's order."""
    system, export.named = export.system, False
    names, legs = list(system.robot.joint_names), anatomy.leg_joints(system.robot)
    if count == len(legs):
        export.assumed.append(f"that the joints are {system.name}'s legs, in its model's order")
        return legs
    if count > len(names) or not set(legs) <= set(names[:count]):
        sign = f"it has {count} joints, and the robot {len(names)}, with {len(legs)} in its legs"
        raise WrongRobotError(system.name, sign=sign)
    export.assumed.append(
        f"that the joints are {system.name}'s first {count}, in its model's order"
    )
    return names[:count]


def in_base_frame(term: Term, export: Export) -> Term:
    """Return a term that was trained on the floating body's own turning or tilt, not an IMU's."""
    turning = term.name in ("base_ang_vel", "projected_gravity")
    if not turning or anatomy.imu_turns_with_base(export.system.robot):
        return term
    export.assumed.append("that the policy reads the base's axes, which are not the IMU's")
    return replace(term, params=term.params | {"frame": "base"})
