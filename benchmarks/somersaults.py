"""How often a robot that survives a hard push has turned over on the way: ideal against flawed.

python benchmarks/somersaults.py g1 --pushes 1536

Such recoveries raise every threshold of the fall warning. Both kinds of robot get the same starts
and pushes, from half of the system's push limit up to all of it, at the usual command.
"""

import argparse

import numpy as np

from halo_sim.arguments import add_system_arguments, system_from_arguments
from halo_train.rollouts.scenarios import Pushes
from halo_train.rollouts.simulate import Plan, run_trials


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add_system_arguments(parser)
    parser.add_argument("--pushes", type=int, default=1536)
    args = parser.parse_args()
    system, policy = system_from_arguments(args)
    pushes = Pushes(2.5, system.push_limit, system.push_limit / 2, first=(1.0, 1.6))
    for name in ("ideal", "flawed"):
        plan = Plan("Pushing", pushes, args.pushes, name == "ideal", steered=False, frames=True)
        trials = run_trials(system, policy, plan, args.seed)
        tilts = np.degrees([np.nanmax(t.frames["tilt"]) for t in trials if not t.fell])
        print(
            f"{name}: {len(tilts)} of {len(trials)} survive. Their tilt passes 90 degrees in "
            f"{np.sum(tilts > 90)} and 45 in {np.sum(tilts > 45)}; at most {tilts.max():.0f}"
        )


if __name__ == "__main__":
    main()
