"""Scores a bundle on fresh rollouts."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_rom.model.bundle import Bundle
from halo_rom.model.region import Region
from halo_sim.policy.loading import Policy
from halo_sim.systems.system import System
from halo_train.analysis.simulator_modes import simulator_eigenvalues
from halo_train.data.push_limit import find_push_limit
from halo_train.evaluation.recovery import recovery_scores
from halo_train.evaluation.stay_up import Rollouts
from halo_train.intervals import rate
from halo_train.recipe import load_recipe
from halo_train.rollouts.scenarios import Scenario
from halo_train.rollouts.shards import Runner
from halo_train.rollouts.simulate import Plan, run_trials
from halo_train.rom.returns import Returns, find_returns
from halo_train.rom.scores import error_curves, error_scores, rms, window_errors

STRIDES = 150
_TEST_SHARE = 1.5
"""Test trajectories for each sample: the paper has 3,000 and 2,000."""
_GRID = 4
_SHOWN = 400


@dataclass(frozen=True)
class Evaluation:
    """One policy and its bundle under test."""

    system: System
    policy: Policy
    bundle: Bundle
    samples: int
    seed: int
    runner: Runner
    to_the_end: bool = True
    """Simulate all 150 strides from the region, even once a rollout is back on the gait."""

    def run(self) -> dict[str, Any]:
        """Return every score, and the data that the report draws."""
        region = self.bundle.region
        return {
            "system": self.system.name,
            "samples": self.samples,
            "seed": self.seed,
            "c_star": region.c_star,
            "c_star_method": region.method,
            "paper_c_star": region.details.get("paper", {}).get("c_star"),
            "note": region.note,
            **self.prediction(),
            **self.recovery(),
            **self.stay_up(),
            "eigenvalues": self._eigenvalues(),
        }

    def prediction(self) -> dict[str, Any]:
        """Score the paper's errors without and with sensor noise, and the steady gait."""
        count = round(_TEST_SHARE * self.samples)
        _, errors = self._starts("Test rollouts", count, True)
        noisy, noisy_errors = self._starts("Noisy test rollouts", max(count // 3, 16), False)
        steady = noisy.steady & ~noisy.doomed
        states = self.bundle.normalisation.apply(noisy.state, noisy.foot)
        # Two settled strides of one rollout differ by two draws of the noise, and by nothing else.
        scatter = (states - np.roll(states, len(self.bundle.feet), axis=0))[steady] / np.sqrt(2)
        return {
            **error_scores(errors),
            **{f"noisy_{name}": value for name, value in error_scores(noisy_errors).items()},
            "noise_floor": float(rms(scatter).mean()),
            "test_trajectories": len(errors["prediction"]),
            **rate("steady_inside_rate", self.bundle.contains(noisy.state, noisy.foot)[steady]),
            "curves": error_curves(errors),
        }

    def recovery(self) -> dict[str, Any]:
        """Score the region on pushes of which about half end in a fall."""
        recipe, subject = load_recipe(self.bundle.robot), (self.system, self.policy)
        limit = self.bundle.manifest["gait"].get("push_limit") or find_push_limit(
            *subject, recipe, self.seed, self.runner
        )
        plan = Plan("Test pushes", recipe.single_push(limit), self.samples)
        trials = run_trials(*subject, plan, self.seed, self.runner)
        return {"push_limit": limit, **recovery_scores(self.bundle, trials)}

    def stay_up(self) -> dict[str, Any]:
        """Decode samples of the region and of the paper's hypercube, and simulate them."""
        bundle, rng = self.bundle, np.random.default_rng([self.seed, 2])
        names = {"region": "", "hypercube": "hypercube_"}
        if bundle.region.c_star == 0:
            return {
                f"{p}{name}": None
                for p in names.values()
                for name in ("stay_up_rate", "converged_rate")
            }
        timestep = load_recipe(bundle.robot).rollout_timestep
        rollouts = Rollouts(self.system, self.policy, bundle, timestep)
        seconds = STRIDES * len(bundle.feet) * bundle.manifest["gait"]["step_time"]
        starts = {
            "region": bundle.region.sample(self.samples, rng),
            "hypercube": hypercube(bundle.region, self.samples, rng),
        }
        scores: dict[str, Any] = {"points": {}, "stopped_on_convergence": not self.to_the_end}
        for name, latent in starts.items():
            # Stopping the baseline's rollouts early can only raise its score.
            whole = self.to_the_end and name == "region"
            stage = f"Rollouts from the {name}"
            up, converged = rollouts.run(stage, latent, seconds, self.runner, to_the_end=whole)
            scores |= rate(f"{names[name]}stay_up_rate", up)
            scores |= rate(f"{names[name]}converged_rate", converged)
            scores["points"][name] = {"latent": latent[:_SHOWN].round(3), "stayed_up": up[:_SHOWN]}
        return scores

    def _starts(self, name: str, count: int, ideal: bool) -> tuple[Returns, dict[str, Array]]:
        bundle, recipe = self.bundle, load_recipe(self.bundle.robot)
        steps = (recipe.window + recipe.skip) * bundle.steps_per_return + 1
        seconds = max(recipe.start_seconds, steps * bundle.manifest["gait"]["step_time"])
        plan = Plan(name, Scenario(round(seconds, 1)), count, ideal, steered=False)
        trials = run_trials(self.system, self.policy, plan, self.seed, self.runner)
        returns = find_returns(trials, len(bundle.feet), bundle.steps_per_return, recipe.skip)
        rows = returns.first_windows(recipe.window)
        if not len(rows):
            raise HaloError(
                f"No rollout had {recipe.window} clean returns in a row. "
                "Check the gait with `halo run`, or raise --samples."
            )
        return returns, window_errors(bundle, returns.state[rows], returns.foot[rows])

    def _eigenvalues(self) -> dict[str, Array]:
        stored = np.array(self.bundle.region.details.get("eigenvalues", np.zeros((0, 2))))
        per_stride = len(self.bundle.feet) // self.bundle.steps_per_return
        values = {"latent": (stored @ [1, 1j]) ** per_stride}
        with suppress(HaloError):  # Without a steady gait there are none to compare.
            values["simulator"] = simulator_eigenvalues(self.system, self.policy)
        return {name: np.column_stack([v.real, v.imag]) for name, v in values.items()}


def hypercube(region: Region, count: int, rng: np.random.Generator) -> Array:
    """Return the paper's baseline: a 4-point grid on a cube as wide as the region's major axis.

    A grid of more than `count` points is sampled.
    """
    size = len(region.z_star)
    half = np.sqrt(region.c_star / np.linalg.eigvalsh(region.P)[0])
    if _GRID**size <= count:
        nodes = np.indices([_GRID] * size).reshape(size, -1).T
    else:
        nodes = rng.integers(_GRID, size=(count, size))
    return np.asarray(region.z_star + np.linspace(-half, half, _GRID)[nodes])
