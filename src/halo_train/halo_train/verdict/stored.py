"""The policy that a bundle describes, as the subject of a verdict."""

from collections.abc import Sequence
from pathlib import Path

from halo_impact_detector.common.errors import HaloError
from halo_rom.model.bundle import load_bundle, stored_policy
from halo_sim.policy.loading import Policy
from halo_sim.running.subject import load_subject
from halo_sim.systems.system import System
from halo_train.data.subject import to_build
from halo_train.verdict.probes import Subject


def deployed(system: System, policy: Policy) -> Subject:
    """Return the policy on flawed robots, over all of its commands."""
    return Subject(to_build(system, policy), policy)


def bundle_subject(source: str | Path, plugins: Sequence[str] = ()) -> Subject | None:
    """Return a bundle's policy, or None for a bundle of recordings or of several policies."""
    built = load_bundle(source).info.simulated
    if built is None or built.digest is None:
        return None
    system, policy = load_subject(None, None, source, plugins)
    if stored_policy(source) is None and policy.digest != built.digest:
        raise HaloError(
            f"{source} does not keep its policy, which is not the one that this HALO ships. "
            "Make it again with `halo build`."
        )
    return deployed(system, policy)
