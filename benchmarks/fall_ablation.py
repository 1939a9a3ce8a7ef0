"""What the latent model and the network each add to the fall warning.

python benchmarks/fall_ablation.py g1

Every variant learns from the same trials, is calibrated to 1% and is tested on the same pushes.
"""

import argparse
from pathlib import Path

from halo_impact_detector.common.progress import ProgressBars
from halo_rom.model.bundle import load_bundle
from halo_sim.arguments import add_system_arguments, system_from_arguments
from halo_train.fall_warning.fit import VARIANTS, add_fall_warning
from halo_train.fall_warning.push_test import push_test
from halo_train.rollouts.shards import Runner


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add_system_arguments(parser)
    parser.add_argument("--model", metavar="DIR", help="a bundle (default: the shipped one)")
    parser.add_argument("--trials", type=int, default=6144, help="that train and calibrate")
    parser.add_argument("--test-trials", type=int, default=2000)
    parser.add_argument("--test-seed", type=int, default=7)
    parser.add_argument("--variants", nargs="+", choices=VARIANTS, default=VARIANTS)
    parser.add_argument("--cache", type=Path, default=Path("runs/falls"), help="keeps the trials")
    args = parser.parse_args()
    system, policy = system_from_arguments(args)
    base = load_bundle(args.model or system.name, system.robot)
    runner = Runner(ProgressBars(), args.cache)
    for variant in args.variants:
        bundle = add_fall_warning(
            base, system, policy, trials=args.trials, seed=args.seed, runner=runner, variant=variant
        )
        result, _ = push_test(
            bundle, system, policy, trials=args.test_trials, seed=args.test_seed, runner=runner
        )
        figures = result["monitor"]
        low, high = figures["median_lead_s_interval"]
        print(
            f"{variant:12} recall {figures['recall']:.1%}  "
            f"false alarms {figures['false_alarm_rate']:.1%}  "
            f"median lead {figures['median_lead_s']:.3f} s ({low:.3f} to {high:.3f})"
        )


if __name__ == "__main__":
    main()
