"""Train a system's policy with PPO.

The folder gets policy.onnx, TensorBoard logs and a checkpoint. The same command resumes.
"""

import argparse
from pathlib import Path
from typing import Any

from halo_impact_detector.common import options
from halo_train.arguments import add_device_argument, device_from_arguments

EXAMPLE = "halo train-policy g1 --out runs/g1-policy"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument("system", metavar="SYSTEM", help="g1, g1_29dof, hopper or paddle_ball")
    parser.add_argument("--out", type=Path, metavar="DIR", help="(default: runs/SYSTEM-policy)")
    parser.add_argument("--iterations", type=options.count, metavar="N", help="PPO updates in all")
    parser.add_argument("--envs", type=options.count, metavar="N", help="robots simulated at once")
    parser.add_argument("--seed", type=options.seed, default=0, metavar="N", help="random seed")
    add_device_argument(parser)


def run(args: argparse.Namespace) -> dict[str, Any]:
    """Train, and say where the policy is."""
    from halo_impact_detector.common.progress import ProgressBars
    from halo_sim.systems.system import load_system
    from halo_train.rl.ppo import train_policy

    policy = train_policy(
        load_system(args.system),
        args.out or Path("runs", f"{args.system}-policy"),
        iterations=args.iterations,
        envs=args.envs,
        seed=args.seed,
        device=device_from_arguments(args),
        progress=ProgressBars(),
    )
    print(f"Wrote {policy}. Try it: halo run {args.system} --policy {policy}")
    return {"policy": policy}
