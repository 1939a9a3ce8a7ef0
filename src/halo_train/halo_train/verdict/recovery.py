"""How soon after a push a policy is back in its gait."""

from dataclasses import replace
from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_train.rollouts.shards import Shard
from halo_train.verdict.commands import push_commands
from halo_train.verdict.findings import Findings, mean_figure, rate_figure
from halo_train.verdict.probes import Probes, Rig
from halo_train.verdict.pushes import directions, pushed

TOLERANCE = 0.15
"""A step is back in the gait when its velocity is this near the one before the push, m/s."""
_STEADY_STEPS = 3
"""So many such steps in a row make a recovery."""
_WATCH_FROM, _LATER, _LONGER = 1.0, 1.0, 2.0
"""Seconds. The push comes later than others and the trial lasts longer, to see steady steps."""
_STILL = 1.0
"""A biped that takes no step for so many seconds stands."""


def push_recovery(rig: Rig, trials: int, force: float) -> list[Findings]:
    """Give each subject `trials` pushes of `force` N at each command, the directions in turn."""
    stage, commands = "Timing recoveries", push_commands(rig.system)
    vectors = np.resize(list(directions(rig.system).values()), (trials, 3))
    forces = np.tile(force * vectors, (len(commands), 1))
    probes = pushed(rig, stage, np.repeat(commands, trials, axis=0), forces)
    assert probes.pushes is not None
    later, end = probes.pushes + np.array([_LATER, 0, 0, 0]), probes.end + _LATER + _LONGER
    probes = replace(probes, pushes=later, end=end, watch_from=_WATCH_FROM)
    feet, biped = len(rig.system.contacts), bool(rig.system.robot.biped)
    results = rig.run(stage, [probes])
    return [_findings(result, probes, trials, feet, biped=biped) for result in results]


def steps_to_recover(before: Array, after: Array, tolerance: float) -> float:
    """Return the landings before three in a row are like the last of their foot before the push.

    The rows are those of `GaitLog`. It is NaN if there are no three such.
    """
    usual = {foot: velocity for _, foot, _, *velocity in before}
    near = [
        foot in usual and np.linalg.norm(np.subtract(velocity, usual[foot])) <= tolerance
        for _, foot, _, *velocity in after
    ]
    starts = range(len(near) - _STEADY_STEPS + 1)
    return next((float(i) for i in starts if all(near[i : i + _STEADY_STEPS])), np.nan)


def _findings(result: Shard, probes: Probes, trials: int, feet: int, *, biped: bool) -> Findings:
    assert probes.pushes is not None
    rows, every = [], []
    for first in range(0, len(probes.end), trials):
        own = slice(first, first + trials)
        timed = list(zip(result["landings"][own], probes.pushes[own, 0], strict=True))
        before = [landings[landings[:, 0] < onset] for landings, onset in timed]
        tolerance, stride = _steady_gait(before, feet)
        steps = np.full(trials, np.nan)
        for index in np.flatnonzero(~result["fell"][own]):
            (landings, onset), end = timed[index], probes.end[first + index]
            after = landings[landings[:, 0] >= onset]
            if not biped or (before[index][:, 0] > onset - _STILL).any():
                steps[index] = steps_to_recover(before[index], after, tolerance)
            if biped and np.isnan(steps[index]) and not (after[:, 0] > end - _STILL).any():
                stood = not probes.command[first].any() or not len(before[index])
                steps[index] = len(after) if stood else np.nan
        row: dict[str, Any] = {"command": probes.command[first].tolist(), "tolerance": tolerance}
        row |= {"steps": mean_figure(steps, 0), "recovered": rate_figure(np.isfinite(steps))}
        rows.append(row | {"stride_time": stride})
        every.append(steps)
    scores = {f"recovery.{index}": -steps for index, steps in enumerate(every)}
    scores["recovered"] = recovered = np.isfinite(np.concatenate(every))
    return Findings({"recoveries": rows, "recovered": rate_figure(recovered)}, scores)


def _steady_gait(walks: list[Array], feet: int) -> tuple[float, float | None]:
    """Return the tolerance, and the stride's seconds. A gait that scatters widens the first."""
    strides = np.array([walk[-1] - walk[-1 - feet] for walk in walks if len(walk) > feet])
    strides = strides[strides[:, 1] == 0] if len(strides) else strides
    if not len(strides):
        return TOLERANCE, None
    scatter = np.quantile(np.linalg.norm(strides[:, 3:], axis=1), 0.75)
    return max(TOLERANCE, float(scatter)), float(np.median(strides[:, 0]))
