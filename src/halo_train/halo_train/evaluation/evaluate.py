"""Scores a bundle on fresh rollouts."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_rom.model.bundle import Bundle
from halo_rom.model.region import Region
from halo_sim.policy.loading import Policy
from halo_sim.systems.system import System
from halo_train.analysis.simulator_modes import simulator_eigenvalues
from halo_train.data.push_limit import find_push_limit
from halo_train.evaluation.footsteps import footstep_scores
from halo_train.evaluation.monitoring import fault_scores, undisturbed_scores
from halo_train.evaluation.recovery import paper_region, recovery_scores
from halo_train.evaluation.stay_up import Rollouts
from halo_train.intervals import rate
from halo_train.recipe import Recipe, load_recipe
from halo_train.rollouts.faults import Faults
from halo_train.rollouts.record import Trial
from halo_train.rollouts.scenarios import Scenario
from halo_train.rollouts.shards import Runner
from halo_train.rollouts.simulate import Plan, run_trials
from halo_train.rom.scores import error_curves, error_scores, window_errors
from halo_train.rom.view import View

STRIDES = 150
_TEST_SHARE = 1.5
"""Test trajectories for each sample: the paper has 3,000 and 2,000."""
_WALK_SHARE, _FAULT_SHARE = 0.125, 0.25
_GRID = 4
_SHOWN = 400


class _Start(NamedTuple):
    """Where the latent states of one stay-up test are drawn."""

    name: str
    prefix: str
    of_paper: bool
    cube: bool


_STARTS = (
    _Start("region", "", of_paper=False, cube=False),
    _Start("hypercube", "hypercube_", of_paper=False, cube=True),
    _Start("paper's region", "paper_", of_paper=True, cube=False),
    _Start("paper's hypercube", "paper_hypercube_", of_paper=True, cube=True),
)


@dataclass(frozen=True)
class Evaluation:
    """One policy and its bundle under test, on the system as `as_built` gives it."""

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
            **self.driving(),
            **self.stay_up(),
            "eigenvalues": self._eigenvalues(),
        }

    def prediction(self) -> dict[str, Any]:
        """Score the paper's errors on the ideal robot and on the usual one, and the steady gait."""
        count = round(_TEST_SHARE * self.samples)
        _, errors = self._starts("Test rollouts", count, ideal=True)
        noisy, noisy_errors = self._starts("Noisy test rollouts", max(count // 3, 16), ideal=False)
        steady = noisy.returns.steady & ~noisy.returns.doomed
        # Two settled strides of one rollout differ by two draws of the noise, and by nothing else.
        scatter = noisy.gap(noisy.rows - np.roll(noisy.rows, len(self.bundle.feet), axis=0))
        inside = self.bundle.region.ratio(noisy.latent[steady]) <= 1
        return {
            **error_scores(errors),
            **{f"noisy_{name}": value for name, value in error_scores(noisy_errors).items()},
            "noise_floor": float(scatter[steady].mean() / np.sqrt(2)),
            "test_trajectories": len(errors["prediction"]),
            **rate("steady_inside_rate", inside),
            "curves": error_curves(errors),
        }

    def recovery(self) -> dict[str, Any]:
        """Score the region and the predictions on pushes of which about half end in a fall."""
        view, fell = View.of(self.bundle, self._pushes), np.array([t.fell for t in self._pushes])
        returns, scores = view.returns, recovery_scores(view, fell)
        first = (
            returns.pushed & (returns.order >= 0) & (returns.order < self.bundle.steps_per_return)
        )
        length = min(self._recipe.window, int(returns.following[first].max(initial=0)) + 1)
        if length > 1:
            starts = np.flatnonzero(first & (returns.following >= length - 1))
            errors = error_scores(window_errors(view, starts, length))
            scores |= {f"pushed_{name}": value for name, value in errors.items()}
        return {"push_limit": self._push_limit, **scores}

    def driving(self) -> dict[str, Any]:
        """Score the monitor's status, and a biped's footsteps and faults."""
        bundle, scenario = self.bundle, Scenario(1.5 * self._recipe.drive_seconds)
        count = max(round(_WALK_SHARE * self.samples), 8)
        walks = self._trials(Plan("Test walks", scenario, count, frames=True))
        scores = undisturbed_scores(bundle, walks)
        if bundle.info.has_landings:
            after_pushes = [trial for trial in self._pushes if not trial.fell]
            scores |= footstep_scores(View.of(bundle, walks + after_pushes))
        if bundle.session("fault") is not None:
            count = max(round(_FAULT_SHARE * self.samples), 8)
            faults = self._trials(Plan("Test faults", Faults(), count, frames=True))
            scores |= fault_scores(bundle, self.system.robot, faults, walks)
        return scores

    def stay_up(self) -> dict[str, Any]:
        """Simulate decoded samples of the region, of the paper's estimate, and of their cubes."""
        bundle, rng = self.bundle, np.random.default_rng([self.seed, 2])
        prefixes = [start.prefix for start in _STARTS]
        kinds = ("stay_up_rate", "converged_rate")
        scores: dict[str, Any] = {f"{p}{kind}": None for p in prefixes for kind in kinds}
        if bundle.region.c_star == 0:
            return scores
        rollouts = Rollouts(self.system, self.policy, bundle, self._recipe.rollout_timestep)
        seconds = STRIDES * len(bundle.feet) * bundle.info.step_time
        paper = paper_region(bundle.region)
        scores |= {"points": {}, "stopped_on_convergence": not self.to_the_end}
        for name, prefix, of_paper, cube in _STARTS:
            if (region := paper if of_paper else bundle.region) is None:
                continue
            latent = (hypercube if cube else Region.sample)(region, self.samples, rng)
            # Stopping the baseline's rollouts early can only raise its score.
            whole = self.to_the_end and not cube
            stage = f"Rollouts from the {name}"
            results = rollouts.run(stage, latent, seconds, self.runner, to_the_end=whole)
            for kind, outcomes in zip(kinds, results, strict=True):
                scores |= rate(f"{prefix}{kind}", outcomes)
            if not of_paper:
                points = {"latent": latent[:_SHOWN].round(3), "stayed_up": results[0][:_SHOWN]}
                scores["points"][name] = points
        return scores

    @cached_property
    def _recipe(self) -> Recipe:
        return load_recipe(self.bundle.robot)

    @cached_property
    def _push_limit(self) -> float:
        return self.bundle.info.push_limit or find_push_limit(
            self.system, self.policy, self._recipe, self.seed, self.runner
        )

    @cached_property
    def _pushes(self) -> list[Trial]:
        plan = Plan("Test pushes", self._recipe.single_push(self._push_limit), self.samples)
        return [trial for trial in self._trials(plan) if len(trial.pushes)]

    def _trials(self, plan: Plan) -> list[Trial]:
        return run_trials(self.system, self.policy, plan, self.seed, self.runner)

    def _starts(self, name: str, count: int, *, ideal: bool) -> tuple[View, dict[str, Array]]:
        bundle, recipe = self.bundle, self._recipe
        steps = (recipe.window + recipe.skip) * bundle.steps_per_return + 1
        # A bundle of several policies may be scored on a slower one than its usual.
        pace = bundle.info.step_time * (2 if bundle.info.data.get("controllers", 1) > 1 else 1)
        seconds = max(recipe.start_seconds, steps * pace)
        trials = self._trials(Plan(name, Scenario(round(seconds, 1)), count, ideal, steered=False))
        view = View.of(bundle, trials, recipe.skip)
        starts = view.returns.first_starts(recipe.window)
        if not len(starts):
            raise HaloError(
                f"No rollout had {recipe.window} clean returns in a row. "
                "Check the gait with `halo run`, or raise --samples."
            )
        return view, window_errors(view, starts, recipe.window)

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
