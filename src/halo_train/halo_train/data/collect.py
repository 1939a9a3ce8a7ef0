"""Simulates the rollouts that a model is fitted on."""

from dataclasses import replace
from pathlib import Path

from halo_impact_detector.robots.packing import pack_robot
from halo_sim.policy.loading import Policy
from halo_sim.running.gait_check import check_gait
from halo_sim.systems.system import System
from halo_train.data.dataset import Dataset, StateSpace, load_dataset, write_index
from halo_train.data.push_limit import find_push_limit
from halo_train.data.subject import simulated_entry
from halo_train.recipe import Recipe
from halo_train.rollouts.faults import Faults
from halo_train.rollouts.scenarios import LongWalks, Pushes, Scenario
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
    jobs = [job for plan in _plans(recipe, limit) for job in trial_jobs(system, policy, plan, seed)]
    runner.run("Collecting rollouts", jobs)
    info = {
        "source": "simulated",
        "system": system.name,
        "push_limit": limit,
        "seed": seed,
        "policy": simulated_entry(system, policy),
    }
    write_index(
        out,
        StateSpace.of(system.robot),
        info,
        [job.file_name for job in jobs],
        pack_robot(system.robot),
    )
    return load_dataset(out)


def _plans(recipe: Recipe, limit: float) -> list[Plan]:
    wait, step = recipe.push_interval, recipe.timestep
    pushes = Pushes(wait[1], recipe.push_share * limit, 0.0, wait, recipe.pushes, wait)
    faults = Faults(4.0, (1.0, 1.5), slip=(0.12, 0.3), strength=(0.1, 0.4), slip_share=0.45)
    starts, driving = Scenario(recipe.start_seconds), Scenario(recipe.drive_seconds)
    long = recipe.driven // 2
    return [
        Plan("Collecting starts", starts, recipe.clean_starts, ideal=True, timestep=step),
        Plan("Collecting walks", driving, recipe.driven - long, timestep=step),
        Plan("Collecting long walks", LongWalks(recipe.drive_seconds), long, timestep=step),
        Plan("Collecting faults", faults, recipe.faulty, timestep=step),
        Plan("Collecting pushes", pushes, recipe.pushed, timestep=step),
    ]
