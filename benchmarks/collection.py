"""Collection against bare mujoco.rollout on the same models and threads, and how it scales.

python benchmarks/collection.py g1

Ratios are given in wall time, which needs an idle machine, and in CPU time, which does not.
"""

import argparse
import tempfile
import time
from functools import partial
from pathlib import Path

import mujoco
import numpy as np
from mujoco import rollout

from halo_sim.arguments import add_system_arguments, system_from_arguments
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.physics import available_cores
from halo_sim.simulation.simulator import SimOptions
from halo_train.rollouts.scenarios import Pushes, Scenario
from halo_train.rollouts.shards import Runner
from halo_train.rollouts.simulate import SHARD_SIZE, Plan, run_trials

WINDOW = 15
"""Control periods in one bare rollout. Replayed for longer, the robots would fall and get cheap."""


def timed(work):
    """Return the wall and CPU seconds for each unit of work, whose count `work` returns."""
    before = np.array([time.perf_counter(), time.process_time()])
    units = work()
    return (np.array([time.perf_counter(), time.process_time()]) - before) / units


def bare_rollout(system, policy, seed):
    """Record the controls of a walking batch. Return a function that replays them, and the step."""
    loop = ClosedLoop(system, policy, SimOptions(SHARD_SIZE, seed, flaws=system.flaws))
    sim, controls = loop.sim, []
    for _ in range(50):
        loop.step()
    start = sim.physics.state.copy()
    for _ in range(WINDOW):
        loop.step()
        controls.append(sim.controls())
    control = np.repeat(np.stack(controls, axis=1), sim.steps, axis=1)
    control = np.pad(control, [(0, 0), (0, 0), (0, sim.model.nu - control.shape[2])])
    data = [mujoco.MjData(sim.model) for _ in range(available_cores())]

    def replay():
        for _ in range(3):
            rollout.rollout(sim.physics.models, data, start, control, persistent_pool=True)
        return 3 * control.shape[0] * control.shape[1]

    return replay, sim.model.opt.timestep


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add_system_arguments(parser)
    parser.add_argument("--rounds", type=int, default=2)
    parser.add_argument("--no-scaling", action="store_true", help="skip the run on ten shards")
    args = parser.parse_args()
    system, policy = system_from_arguments(args)
    replay, timestep = bare_rollout(system, policy, args.seed)

    def collect(scenario, count):
        """Policy, sensor noise, detector and shard files. Return the physics steps taken."""
        with tempfile.TemporaryDirectory() as folder:
            plan, runner = Plan("Benchmark", scenario, count), Runner(cache=Path(folder))
            trials = run_trials(system, policy, plan, args.seed, runner)
        return sum(trial.end for trial in trials) / timestep

    collect(Scenario(0.1), 2)  # Compiles the detector.
    pushed = partial(collect, Pushes(1.0, 0.6 * system.push_limit, first=(1.0, 2.0)), SHARD_SIZE)
    bare, full = np.median([(timed(replay), timed(pushed)) for _ in range(args.rounds)], axis=0)
    print(f"{available_cores()} threads")
    print(f"bare rollout: {1 / bare[0]:.0f} steps/s, {1e6 * bare[1]:.1f} us of CPU a step")
    print(f"collection:   {1 / full[0]:.0f} steps/s, {1e6 * full[1]:.1f} us of CPU a step")
    print("collection's share of bare speed: {:.0%} wall, {:.0%} CPU".format(*(bare / full)))
    if args.no_scaling:
        return

    small, large = (partial(collect, Scenario(0.6), n * SHARD_SIZE) for n in (1, 10))
    before, tenfold, after = timed(small), timed(large), timed(small)
    cost = 10 * tenfold / ((before + after) / 2)
    print("ten times the data costs: {:.1f} times wall, {:.1f} times CPU".format(*cost))


if __name__ == "__main__":
    main()
