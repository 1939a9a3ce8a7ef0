"""How well a policy follows each command, and where it stalls, shuffles or falls."""

from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_sim.systems.system import System
from halo_train.rollouts.shards import Shard
from halo_train.verdict.commands import tracking_commands
from halo_train.verdict.findings import Findings, mean_figure, rate_figure
from halo_train.verdict.probes import Probes, Rig

_LEAD_IN, _SETTLED, _END = 1.0, 2.5, 7.0
"""Seconds at which the command is given, and between which the motion is measured."""
_LEAST_STEPS = 3
_LEAST_LIFT = 0.06
"""A biped shuffles if its feet swing lower than this share of the fall height: 18 mm on a G1."""
_LEAST_PROGRESS = 0.3
"""It stalls if it makes less than this share of the command."""


def track_commands(rig: Rig, robots: int) -> list[Findings]:
    """Give each command to so many robots, which already move at the usual one."""
    commands = tracking_commands(rig.system)
    robots = robots if len(commands) > 1 else 4 * robots
    own = np.repeat(commands, robots, axis=0)
    probes = Probes(own, np.full(len(own), _END), lead_in=_LEAD_IN, watch_from=_SETTLED)
    results = rig.run("Following commands", [probes])
    return [_findings(rig.system, result, own, robots) for result in results]


def gaits(system: System, result: Shard, commands: Array) -> tuple[Array, Array]:
    """Return a word for each robot's gait, and the median height of its swings in m."""
    swings = [lifts[np.isfinite(lifts)] for lifts in result["landings"][..., 2]]
    lift = np.array([np.median(s) if len(s) >= _LEAST_STEPS else np.nan for s in swings])
    asked, biped = np.square(commands).sum(axis=1), bool(system.robot.biped)
    stalls = (result["velocity"] * commands).sum(axis=1) < _LEAST_PROGRESS * asked
    cases = {
        "falls": result["fell"],
        "stalls": stalls,
        "stands": np.isnan(lift) & (asked == 0),
        "shuffles": ~(lift >= _LEAST_LIFT * system.fall_height) & biped,
    }
    return np.select(list(cases.values()), list(cases), "steps"), lift


def _findings(system: System, result: Shard, commands: Array, robots: int) -> Findings:
    words, lift = gaits(system, result, commands)
    velocity = np.where(result["fell"][:, None], np.nan, result["velocity"])
    rows = []
    for first in range(0, len(commands), robots):
        own = slice(first, first + robots)
        kinds, counts = np.unique(words[own], return_counts=True)
        lifts = lift[own][np.isfinite(lift[own] + velocity[own, 0])]
        rows.append(
            {
                "command": commands[first].tolist(),
                "velocity": [mean_figure(values) for values in velocity[own].T],
                "robots": robots,
                "gaits": dict(zip(kinds.tolist(), counts.tolist(), strict=True)),
                "swing_height": float(np.median(lifts)) if len(lifts) else None,
            }
        )
    errors = {"speed_error": np.linalg.norm((velocity - commands)[:, :2], axis=1)}
    faults = {"falls": result["fell"]}
    if system.robot.biped:
        errors["turn_error"] = np.abs(velocity - commands)[:, 2]
        faults["poor_gaits"] = np.isin(words, ["stalls", "shuffles"])
    entry: dict[str, Any] = {"commands": rows}
    entry |= {name: mean_figure(values, 0) for name, values in errors.items()}
    entry |= {name: rate_figure(values) for name, values in faults.items()}
    scores = {name: -values for name, values in errors.items()}
    scores |= {name: ~values for name, values in faults.items()}
    return Findings({"tracking": entry}, {f"tracking.{key}": s for key, s in scores.items()})
