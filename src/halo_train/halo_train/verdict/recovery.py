"""How soon after a push a policy is back in its gait."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_sim.systems.system import System
from halo_train.rollouts.shards import Shard
from halo_train.verdict.commands import push_commands
from halo_train.verdict.findings import Findings, mean_figure, rate_figure
from halo_train.verdict.probes import Probes, Rig
from halo_train.verdict.pushes import directions, pushed

TOLERANCE = 0.15
"""A step is back in the gait when its velocity is this near the one before the push, m/s."""
_STEADY_STEPS = 3
"""So many such steps in a row make a recovery."""
_USUAL_STEPS = 6
"""So many landings before the push show the gait."""
_WATCH_FROM, _LATER, _LONGER = 1.0, 1.0, 2.0
"""Seconds. The push comes later than others and the trial lasts longer, to see steady steps."""
_STILL = 1.0
"""A biped that takes no step for so many seconds stands."""


def push_recovery(rig: Rig, trials: int, sizes: Sequence[float]) -> list[Findings]:
    """Give each subject `trials` pushes at each command, of its size in N, from all sides."""
    stage, commands = "Timing recoveries", push_commands(rig.system)
    vectors = np.resize(list(directions(rig.system).values()), (trials, 3))
    forces = np.concatenate([size * vectors for size in sizes])
    probes = pushed(rig, stage, np.repeat(commands, trials, axis=0), forces)
    assert probes.pushes is not None
    later, end = probes.pushes + np.array([_LATER, 0, 0, 0]), probes.end + _LATER + _LONGER
    probes = replace(probes, pushes=later, end=end, watch_from=_WATCH_FROM)
    return [_findings(rig.system, result, probes, sizes) for result in rig.run(stage, [probes])]


def steps_to_recover(before: Array, after: Array) -> tuple[float, float]:
    """Return the landings until three in a row are as before the push, and the tolerance.

    The rows are those of `GaitLog`. The count is NaN if there are no three such. A robot whose
    steps scattered more than `TOLERANCE` before the push is allowed that scatter.
    """
    before = before[-_USUAL_STEPS:]
    usual = {foot: np.median(before[before[:, 1] == foot, 3:], axis=0) for foot in before[:, 1]}

    def errors(landings: Array) -> list[float]:
        return [float(np.linalg.norm(row[3:] - usual.get(row[1], np.inf))) for row in landings]

    tolerance = max([TOLERANCE, *errors(before)])
    near = [error <= tolerance for error in errors(after)]
    starts = range(len(near) - _STEADY_STEPS + 1)
    return next((i for i in starts if all(near[i : i + _STEADY_STEPS])), np.nan), tolerance


def steps_to_stand(after: Array, end: float) -> float:
    """Return the landings of a robot that stood, or NaN if it is not standing again by the end."""
    return np.nan if (after[:, 0] > end - _STILL).any() else len(after)


def _findings(system: System, result: Shard, probes: Probes, sizes: Sequence[float]) -> Findings:
    assert probes.pushes is not None
    count, feet = len(probes.end), len(system.contacts)
    steps, tolerance, stride = np.full((3, count), [[np.nan], [TOLERANCE], [np.nan]])
    for trial, (landings, onset) in enumerate(
        zip(result["landings"], probes.pushes[:, 0], strict=True)
    ):
        before, after = landings[landings[:, 0] < onset], landings[landings[:, 0] >= onset]
        if system.robot.biped and not (before[:, 0] > onset - _STILL).any():
            steps[trial] = steps_to_stand(after, probes.end[trial])
        else:
            steps[trial], tolerance[trial] = steps_to_recover(before, after)
            stride[trial] = before[-1, 0] - before[-1 - feet, 0] if len(before) > feet else np.nan
    steps[result["fell"]] = np.nan
    rows, scores = [], {"recovered": np.isfinite(steps)}
    for index, own in enumerate(np.split(np.arange(count), len(sizes))):
        strides = stride[own][np.isfinite(stride[own])]
        rows.append(
            {
                "command": probes.command[own[0]],
                "force": sizes[index],
                "steps": mean_figure(steps[own], 0),
                "recovered": rate_figure(np.isfinite(steps[own])),
                "tolerance": np.median(tolerance[own]),
                "stride_time": np.median(strides) if len(strides) else None,
            }
        )
        scores[f"recovery.{index}"] = -steps[own]
    return Findings({"recoveries": rows, "recovered": rate_figure(scores["recovered"])}, scores)
