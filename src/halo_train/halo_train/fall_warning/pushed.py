"""The pushes that train and calibrate a fall warning."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from halo_sim.policy.loading import Policy
from halo_sim.systems.system import System
from halo_train.fall_warning.calibration import CALIBRATION, push_plan
from halo_train.fall_warning.scenarios import training_pushes
from halo_train.fall_warning.traces import disturbed
from halo_train.recipe import Recipe
from halo_train.rollouts.record import Trial
from halo_train.rollouts.shards import Runner
from halo_train.rollouts.simulate import Plan, run_trials


@dataclass(frozen=True)
class Pushed:
    """Each subject's share of the trials, simulated when its turn comes."""

    subjects: Sequence[tuple[System, Policy]]
    """What to simulate, and what drives it. The robots must have the same legs."""
    limits: Sequence[float]
    """Each subject's push level, N."""
    recipe: Recipe
    seed: int
    runner: Runner

    @property
    def count(self) -> int:
        """How many trials of each subject train. As many calibrate."""
        return max(1, self.recipe.fall_trials // (2 * len(self.subjects)))

    def run(self, *, training: bool) -> Iterator[tuple[System, list[Trial]]]:
        """Yield each subject's trials for training, or for calibration."""
        for index, (system, policy) in enumerate(self.subjects):
            recipe, limit = self.recipe, self.limits[index]
            plan = push_plan(CALIBRATION, system, limit, self.count)
            if training:
                pushes = training_pushes(limit, recipe.push_interval[0])
                plan = Plan("Training pushes", pushes, self.count, frames=True)
            name = f"{plan.name}, policy {index + 1}" if index else plan.name
            plan = replace(plan, name=name, timestep=recipe.timestep)
            yield system, disturbed(run_trials(system, policy, plan, self.seed, self.runner))
