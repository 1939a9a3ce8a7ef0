"""How hard a push a policy survives, and how soon it is back in its gait."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import log_expit

from halo_impact_detector.common import rotations
from halo_impact_detector.common.arrays import Array
from halo_impact_detector.robots.robot import Robot
from halo_sim.simulation.sensors import Truth
from halo_sim.simulation.simulator import Simulator
from halo_train.rollouts.record import Trial
from halo_train.rollouts.scenarios import Pushes, Script

TOLERANCE = 0.15
"""A step is back in the gait when its velocity is this near the steady one, m/s."""
_STEADY_STEPS = 3
"""So many such steps in a row make a recovery."""
_SETTLED = 1.2
"""Seconds after which a start counts as steady."""


@dataclass(frozen=True)
class AimedPushes(Pushes):
    """Pushes along given directions in the robot's heading frame, with evenly spread sizes."""

    directions: tuple[tuple[float, ...], ...] = ((1.0, 0.0, 0.0),)
    """Unit vectors. The robots take them in turn."""

    def begin(self, sim: Simulator) -> Script:
        """Draw the times. The forces turn with the robot until they act."""
        script = super().begin(sim)
        pushes = script.pushes
        assert pushes is not None
        shares = (np.arange(sim.count) + sim.rng.random(sim.count)) / sim.count
        sizes = self.least + (self.limit - self.least) * shares
        forces = pushes[:, 0, 1:] = np.resize(self.directions, (sim.count, 3)) * sizes[:, None]

        def aim(truth: Truth) -> None:
            waiting = pushes[:, 0, 0] >= sim.physics.time
            heading = rotations.yaw(truth.qpos[waiting, -1, 3:7])
            pushes[waiting, 0, 1:3] = rotations.to_heading(forces[waiting], -heading)

        return replace(script, after_step=aim if sim.system.robot.biped else None)


def half_survived(sizes: Array, fell: Array) -> tuple[float, list[float]]:
    """Return the force that half of trials survive, and its 95% interval.

    The chance of a fall is a logistic curve. A grid over its middle and width, with flat priors,
    also gives a true interval where falls and survivals do not overlap.
    """
    middles = np.linspace(0, sizes.max(), 400)
    side = np.where(fell, 1, -1) * (sizes - middles[:, None])
    widths = sizes.max() * np.geomspace(0.005, 0.5, 16)
    score = np.array([log_expit(side / width).sum(axis=1) for width in widths])
    belief = np.exp(score - score.max()).sum(axis=0).cumsum()
    low, middle, high = np.interp([0.025, 0.5, 0.975], belief / belief[-1], middles)
    return float(middle), [float(low), float(high)]


def recovery(robot: Robot, trials: Sequence[Trial]) -> dict[str, Any]:
    """Return the mean steps from a push until the gait is back, over the trials that recover."""
    linear = np.array(robot.state_units) == "m/s"
    before = [t.touchdowns[t.touchdowns["time"] < t.onset] for t in trials]
    steady = np.concatenate([steps[-len(robot.feet) :] for steps in before])
    steady = steady[steady["time"] > _SETTLED]
    result: dict[str, Any] = {"steps": None, "steps_interval": None, "recovered_rate": 0.0}
    if len(set(steady["foot"])) < len(robot.feet):
        return result
    usual = np.array(
        [np.median(steady["state"][steady["foot"] == f], axis=0) for f in range(len(robot.feet))]
    )

    def error(steps: Array) -> Array:
        return np.asarray(
            np.linalg.norm((steps["state"] - usual[steps["foot"]])[:, linear], axis=1)
        )

    # A gait that scatters more than the tolerance would never count as recovered.
    tolerance = max(TOLERANCE, float(np.quantile(error(steady), 0.95)))
    counts = []
    for trial in (trial for trial in trials if not trial.fell):
        near = error(trial.touchdowns[trial.touchdowns["time"] >= trial.onset]) <= tolerance
        starts = range(len(near) - _STEADY_STEPS + 1)
        counts += [i for i in starts if near[i : i + _STEADY_STEPS].all()][:1]
    result |= {"recovered_rate": len(counts) / len(trials), "tolerance": tolerance}
    if len(counts) > 1:
        mean, margin = np.mean(counts), 1.96 * np.std(counts, ddof=1) / np.sqrt(len(counts))
        result |= {"steps": mean, "steps_interval": [max(mean - margin, 0), mean + margin]}
    return result


def stride_time(robot: Robot, trials: Sequence[Trial]) -> float | None:
    """Return the median seconds from one touchdown of a foot to its next, before any push."""
    times = [trial.touchdowns["time"] for trial in trials]
    times = [t[t < trial.onset] for t, trial in zip(times, trials, strict=True)]
    feet = len(robot.feet)
    strides = [t[-1] - t[-1 - feet] for t in times if len(t) > feet]
    return float(np.median(strides)) if strides else None
