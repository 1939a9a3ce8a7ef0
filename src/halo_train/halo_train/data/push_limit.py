"""The push level that the definitions of recovery and fall warning use."""

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import expit

from halo_sim.policy.loading import Policy
from halo_sim.systems.system import System
from halo_train.recipe import Recipe
from halo_train.rollouts.shards import Runner
from halo_train.rollouts.simulate import Plan, run_trials

_ROUNDS = 4


def find_push_limit(
    system: System, policy: Policy, recipe: Recipe, seed: int, runner: Runner | None = None
) -> float:
    """Return the force in N such that about half of the pushes uniform up to it end in a fall."""
    limit = system.push_limit
    for _ in range(_ROUNDS):
        pushes, count = recipe.single_push(limit), recipe.push_limit_trials
        plan = Plan("Finding the push level", pushes, count, timestep=recipe.timestep)
        pushed = [t for t in run_trials(system, policy, plan, seed, runner) if len(t.pushes)]
        fell = np.array([trial.fell for trial in pushed])
        if len(pushed) and 0.2 <= fell.mean() <= 0.8:
            sizes = np.array([np.linalg.norm(trial.pushes[0, 1:]) for trial in pushed]) / limit
            return float(round(limit * _half_fall_level(sizes, fell), 1))
        limit *= 0.5 if fell.sum() >= len(pushed) / 2 else 2.0
    return limit


def _half_fall_level(sizes: np.ndarray, fell: np.ndarray) -> float:
    """Fit the chance of a fall as a logistic curve, which is less noisy than the bare share."""

    def cost(line: np.ndarray) -> float:
        margin = (line[0] * sizes + line[1]) * np.where(fell, 1, -1)
        return float(np.logaddexp(0, -margin).sum() + 1e-3 * line @ line)

    slope, offset = minimize(cost, [10.0, -5.0]).x

    def excess(level: float) -> float:
        return float(expit(slope * np.linspace(0, level, 200) + offset).mean() - 0.5)

    return float(brentq(excess, 0.1, 4.0)) if excess(0.1) < 0 < excess(4.0) else 1.0
