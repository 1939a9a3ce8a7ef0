"""How hard a push a policy survives, by direction and by command."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_sim.systems.system import System
from halo_train.recipe import load_recipe
from halo_train.verdict.commands import push_commands
from halo_train.verdict.findings import Findings
from halo_train.verdict.probes import Probes, Rig
from halo_train.verdict.threshold import Scale, Threshold, search

_AXES = (("forward", "backward"), ("left", "right"), ("up", "down"))
_RANGE = (1 / 32, 8)
"""The forces that may be tried, as multiples of the system's guess. Half the guess is midway."""


def directions(system: System) -> dict[str, Array]:
    """Return the (3,) unit vectors that the robot is pushed along, in its heading frame."""
    ways = {
        name: sign * np.eye(3)[axis] + 0.0
        for axis in system.push_axes
        for name, sign in zip(_AXES[axis], (1, -1), strict=True)
    }
    if {0, 1} <= set(system.push_axes):
        for along, across in ((a, b) for a in _AXES[0] for b in _AXES[1]):
            ways[f"{along} {across}"] = (ways[along] + ways[across]) / np.sqrt(2)
    return ways


def pushed(rig: Rig, stage: str, commands: Array, forces: Array) -> Probes:
    """Return trials with these (N, 3) commands and forces, at random phases of a settled gait."""
    usual = load_recipe(rig.system.robot.name).single_push(0.0)
    times = rig.rng(stage).uniform(*usual.first, len(forces))
    return Probes(commands, times + usual.seconds, np.column_stack([times, forces]))


def push_survival(rig: Rig, trials: int) -> list[Findings]:
    """Give each subject `trials` pushes in each direction at each command."""
    commands, ways = push_commands(rig.system), directions(rig.system)
    scale = Scale(rig.system.push_limit * _RANGE[0], rig.system.push_limit * _RANGE[1], "log")
    vectors = np.tile(list(ways.values()), (len(commands), 1))

    def trial(name: str, stresses: Array) -> list[Array]:
        stage, forces = f"Pushing, {name}", scale(stresses)[..., None] * vectors[:, None]
        own = np.repeat(commands, len(ways) * stresses.shape[1], axis=0)
        probes = pushed(rig, stage, own, forces.reshape(-1, 3))
        return [result["fell"] for result in rig.run(stage, [probes])]

    curves = [[Threshold(guess=0.5) for _ in vectors] for _ in rig.subjects]
    search(trial, curves, trials, rig.rng("Pushing"))
    return [_findings(own, commands, ways, scale) for own in curves]


def _findings(
    curves: Sequence[Threshold], commands: Array, ways: dict[str, Array], scale: Scale
) -> Findings:
    rows, scores = [], {}
    for index, command in enumerate(commands):
        own = dict(zip(ways, curves[index * len(ways) :], strict=False))
        stresses = {name: curve.stress() for name, curve in own.items()}
        forces = {
            name: scale.figure(*stress) | {"direction": ways[name].tolist()}
            for name, stress in stresses.items()
        }
        mean = _mean(np.array(list(stresses.values())), scale)
        rows.append({"command": command.tolist(), "directions": forces, "mean": mean})
        scores[f"push.{index}"] = ~np.concatenate([curve.fell for curve in own.values()])
        scores |= {f"push.{index}.{name}": ~curve.fell for name, curve in own.items()}
    return Findings({"pushes": rows}, scores)


def _mean(stresses: Array, scale: Scale) -> dict[str, Any]:
    """Return the geometric mean of forces from (D, 3) stresses, whose errors add in squares."""
    middle = stresses[:, 1].mean()
    below, _, above = np.linalg.norm(stresses - stresses[:, 1:2], axis=0) / len(stresses)
    return scale.figure(middle - below, middle, middle + above)
