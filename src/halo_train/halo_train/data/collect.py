"""Simulates the rollouts that a model is fitted on."""

from dataclasses import replace
from pathlib import Path

from halo_sim.policy.loading import Policy
from halo_sim.running.gait_check import check_gait
from halo_sim.systems.system import Noise, System
from halo_train.data.dataset import Dataset, StateSpace, load_dataset, write_index
from halo_train.data.push_limit import find_push_limit
from halo_train.recipe import Recipe
from halo_train.rollouts.scenarios import Pushes, Scenario
from halo_train.rollouts.shards import Runner
from halo_train.rollouts.simulate import Plan, trial_jobs


def collect(
    system: System,
    policy: Policy,
    recipe: Recipe,
    out: Path,
    *,
    seed: int = 0,
    runner: Runner | None = None,
) -> Dataset:
    """Write a dataset into the folder `out`. A call that was cut short resumes from its shards."""
    check_gait(system, policy)
    runner = replace(runner or Runner(), cache=out)
    limit = find_push_limit(system, policy, recipe, seed, runner)
    wait = recipe.push_interval
    pushes = Pushes(wait[1], recipe.push_share * limit, 0.0, wait, recipe.pushes, wait)
    plans = (
        Plan("Collecting starts", Scenario(recipe.start_seconds), recipe.clean_starts, Noise()),
        Plan("Collecting pushes", pushes, recipe.pushed),
    )
    jobs = [job for plan in plans for job in trial_jobs(system, policy, plan, seed)]
    runner.run("Collecting rollouts", jobs)
    info = {
        "source": "simulated",
        "system": system.name,
        "push_limit": limit,
        "seed": seed,
    }
    write_index(out, StateSpace.of(system.robot), info, [job.file_name for job in jobs])
    return load_dataset(out)
