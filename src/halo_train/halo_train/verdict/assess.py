"""Runs every test of the verdict, and keeps the result in a bundle."""

from collections.abc import Sequence
from typing import Any

from halo_impact_detector.common.json_values import plain
from halo_rom.model.bundle import Bundle
from halo_sim.policy.loading import Policy
from halo_sim.systems.system import System
from halo_train.recipe import load_recipe
from halo_train.rollouts.shards import Runner
from halo_train.verdict.findings import Findings
from halo_train.verdict.margins import find_margins, mass
from halo_train.verdict.probes import Rig, Subject
from halo_train.verdict.pushes import push_survival
from halo_train.verdict.recovery import push_recovery
from halo_train.verdict.tracking import track_commands

FORMAT_VERSION = 1
_RECOVERY_SHARE = 0.7
"""Recoveries at a command are timed after this share of the least push that is survived there."""


def assess(
    subjects: Sequence[Subject],
    trials: int,
    seed: int = 0,
    runner: Runner | None = None,
    force: float | None = None,
) -> list[Findings]:
    """Put the subjects through the same trials. The first one's system sets the commands.

    Args:
        subjects: policies of one kind of robot.
        trials: pushes in each direction at each command. A margin gets twice as many trials,
            the recoveries at a command as many, and the tracking of a command a third.
        seed: draws the robots, their starts and the pushes' phases.
        runner: where the trials run.
        force: the push that recoveries are timed after, N.
    """
    timestep = load_recipe(subjects[0].system.robot.name, "quick").timestep
    rig = Rig(subjects, seed, timestep, runner or Runner())
    pushes = push_survival(rig, trials)
    by_command = zip(*(own.entries["pushes"] for own in pushes), strict=True)
    least = (min(w["value"] for r in rows for w in r["directions"].values()) for rows in by_command)
    sizes = [force or float(f"{_RECOVERY_SHARE * newtons:.2g}") for newtons in least]
    tests = (
        pushes,
        push_recovery(rig, trials, sizes),
        track_commands(rig, max(trials // 3, 2)),
        find_margins(rig, 2 * trials),
    )
    shared = {"trials": trials, "seed": seed, "timestep": timestep}
    findings = []
    for subject, *parts in zip(subjects, *tests, strict=True):
        entries = _about(subject) | shared | {k: v for p in parts for k, v in p.entries.items()}
        scores = {key: values for part in parts for key, values in part.scores.items()}
        findings.append(Findings(plain(entries), scores))
    return findings


def add_verdict(
    bundle: Bundle,
    system: System,
    policy: Policy,
    *,
    trials: int = 32,
    seed: int = 0,
    runner: Runner | None = None,
) -> Bundle:
    """Return the bundle with the policy's verdict, as the attachment `verdict.json`."""
    (findings,) = assess([Subject(system, policy)], trials, seed, runner)
    return bundle.updated(files={"verdict.json": findings.entries})


def _about(subject: Subject) -> dict[str, Any]:
    system = subject.system
    return {
        "format_version": FORMAT_VERSION,
        "system": system.name,
        "policy": subject.policy.digest,
        "biped": bool(system.robot.biped),
        "flawed": system.flaws is not None,
        "mass": mass(system),
    }
