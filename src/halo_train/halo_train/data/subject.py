"""What a bundle is built on and scored on: which robots, under which commands."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from halo_impact_detector.common.errors import HaloError
from halo_rom.model.bundle import Bundle
from halo_rom.model.manifest import Simulated
from halo_sim.policy.loading import Policy
from halo_sim.systems.system import System


def to_build(
    system: System, policy: Policy, *, flawed: bool = True, command: Sequence[float] | None = None
) -> System:
    """Return the system as it is collected: over the policy's commands, or at one.

    A policy's stated range is cut to the system's, which is what a joystick reaches.
    """
    if command is not None:
        system = _commanded(system, command, None)
    elif system.commands and policy.layout.command_range:
        low, high = np.clip(policy.layout.command_range, *system.commands).tolist()
        system = _commanded(system, np.clip(system.command, low, high).tolist(), [low, high])
    return system if flawed else replace(system, flaws=None, commands=None)


def as_one_of_many(system: System) -> System:
    """Return the system with varied clocks, postures, arm motions and gains."""
    flaws = system.flaws and replace(system.flaws, gain_scale=(0.85, 1.2))
    return replace(system, mannered=True, flaws=flaws)


def as_built(system: System, policy: Policy, bundle: Bundle) -> System:
    """Return the system as the bundle's data had it. Format 1 knows only the ideal robot."""
    built = bundle.info.simulated
    if built is None or built.digest is None:
        return to_build(system, policy, flawed=bundle.info.has_landings)
    system = _commanded(system, built.command or system.command, built.commands)
    return system if built.flawed else replace(system, flaws=None)


def simulated_entry(system: System, policy: Policy) -> dict[str, Any]:
    """Return the manifest's `policy` entry."""
    commands = None if system.commands is None else [list(end) for end in system.commands]
    flawed = system.flaws is not None
    return asdict(Simulated(system.name, policy.digest, flawed, list(system.command), commands))


def require_own_policy(bundle: Bundle, policy: Policy) -> None:
    """Raise HaloError unless scores of this policy may be stored in the bundle."""
    built = bundle.info.simulated
    if built is None or built.digest != policy.digest:
        raise HaloError(
            f"The bundle was not built for the policy {policy.path}, so these scores would pass "
            "for its own. Leave out --save, or give the bundle's policy."
        )


def _commanded(system: System, usual: Sequence[float], ends: Any) -> System:
    commands: Any = ends and tuple(map(tuple, ends))
    return replace(system, command=(usual[0], usual[1], usual[2]), commands=commands)
