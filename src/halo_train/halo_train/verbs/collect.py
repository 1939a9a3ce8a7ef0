"""Simulate a policy and store its pre-impact states as a dataset.

The same command resumes after an interruption.
"""

import argparse
from pathlib import Path
from typing import Any

from halo_sim.arguments import add_system_arguments, system_from_arguments
from halo_train import arguments

EXAMPLE = "halo collect g1 --out runs/g1-data"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    add_system_arguments(parser)
    parser.add_argument("--out", type=Path, metavar="DIR", help="(default: runs/SYSTEM-data)")
    arguments.add_recipe_arguments(parser, data=True, fitting=False)
    arguments.add_ray_argument(parser)


def run(args: argparse.Namespace) -> dict[str, Any]:
    """Collect, and say what the dataset holds."""
    from halo_train.data.collect import collect
    from halo_train.data.subject import to_build

    system, policy = system_from_arguments(args)
    recipe = arguments.recipe_from_arguments(system.robot.name, args)
    system = to_build(system, policy, flawed=recipe.flawed, command=args.command)
    out = args.out or Path("runs", f"{system.name}-data")
    runner = arguments.runner_from_arguments(args)
    trials = collect(system, policy, recipe, out, seed=args.seed, runner=runner).trials
    touchdowns, falls = sum(len(t.touchdowns) for t in trials), sum(t.fell for t in trials)
    print(f"Wrote {out}: {len(trials):,} rollouts, {touchdowns:,} touchdowns, {falls:,} falls.")
    return {"dataset": out, "rollouts": len(trials), "touchdowns": touchdowns, "falls": falls}
