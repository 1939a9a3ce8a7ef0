"""Turn a policy into a monitor: collect, fit, analyse, calibrate and report.

The same command resumes after an interruption.
"""

import argparse
from pathlib import Path
from typing import Any

from halo_impact_detector.common import options
from halo_sim.arguments import add_system_arguments, systems_from_arguments
from halo_train import arguments

EXAMPLE = "halo build g1 --policy my_export --quick --out my_monitor"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    add_system_arguments(parser, several=True)
    parser.add_argument("--out", type=Path, metavar="DIR", help="(default: runs/SYSTEM)")
    arguments.add_recipe_arguments(parser, data=True, fitting=True)
    parser.add_argument(
        "--false-alarm-rate",
        type=options.share,
        default=0.01,
        metavar="RATE",
        help="the share of survived pushes that may read CRITICAL (default: 0.01)",
    )
    parser.add_argument(
        "--keep-work", action="store_true", help="keep the dataset and checkpoints in DIR/work"
    )
    arguments.add_ray_argument(parser)


def run(args: argparse.Namespace) -> dict[str, Any]:
    """Build, and print the held-out scores."""
    from halo_train.data.subject import to_build
    from halo_train.workflows.build import REPORT, build
    from halo_train.workflows.summary import summarise

    subjects = systems_from_arguments(args)
    system = subjects[0][0]
    recipe = arguments.recipe_from_arguments(system.robot.name, args)
    out = args.out or Path("runs", system.name)
    bundle = build(
        [(to_build(s, p, flawed=recipe.flawed, command=args.command), p) for s, p in subjects],
        recipe,
        out,
        seed=args.seed,
        runner=arguments.runner_from_arguments(args),
        device=arguments.device_from_arguments(args),
        false_alarm_rate=args.false_alarm_rate,
        keep_work=args.keep_work,
        command=args.command_line,
    )
    result = summarise(bundle, out)
    print(f"Report: {out / REPORT}")
    return result | {"report": out / REPORT}
