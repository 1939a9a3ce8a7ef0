"""Score the fall warning against simple rules and the region, on fresh trials."""

import argparse
from typing import Any

from halo_impact_detector.common import options
from halo_impact_detector.common.errors import HaloError
from halo_sim.arguments import add_system_arguments, system_from_arguments
from halo_train import arguments

EXAMPLE = "halo push-test g1 --trials 2000 --seed 7"
_COLUMNS = {"recall": ".1%", "false_alarm_rate": ".1%", "median_lead_s": ".3f"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    add_system_arguments(parser)
    parser.add_argument("--model", metavar="DIR", help="a bundle (default: the shipped one)")
    parser.add_argument(
        "--trials", type=options.count, default=500, metavar="N", help="(default: 500)"
    )
    parser.add_argument(
        "--cause",
        choices=("push", "slip", "trip", "motor", "payload"),
        default="push",
        help="what disturbs the robot; the warning trains on none but pushes (default: push)",
    )
    parser.add_argument(
        "--false-alarm-rate",
        type=options.share,
        metavar="RATE",
        help="set the thresholds for this share of survived pushes (default: the bundle's)",
    )
    parser.add_argument(
        "--save",
        action="store_true",
        help="keep the scores in the bundle for its report, and the rate if one is given",
    )
    arguments.add_ray_argument(parser)


def run(args: argparse.Namespace) -> dict[str, Any]:
    """Test, and print one line a method."""
    from halo_rom.model.bundle import bundle_folder, load_bundle
    from halo_train.data.subject import require_own_policy
    from halo_train.fall_warning.push_test import METHODS, push_test
    from halo_train.fall_warning.wording import headline

    if args.save and args.cause != "push":
        raise HaloError("A bundle keeps the scores of pushes alone. Leave out --save or --cause.")
    system, policy = system_from_arguments(args)
    source = args.model or system.name
    bundle = load_bundle(source, system.robot)
    if args.save:
        require_own_policy(bundle, policy)
    result, bundle = push_test(
        bundle,
        system,
        policy,
        trials=args.trials,
        seed=args.seed,
        cause=args.cause,
        false_alarm_rate=args.false_alarm_rate,
        runner=arguments.runner_from_arguments(args),
    )
    print(headline(result))
    print(
        f"{result['falls']} falls and {result['survived']} survived trials, cause: {args.cause}. "
        f"Thresholds for {100 * result['baseline_false_alarm_rate']:.3g}% false alarms, "
        f"from {result['calibration_size']} survived calibration pushes."
    )
    if result["requested_false_alarm_rate"] is None:
        print("The monitor has no such rate. Set one with --false-alarm-rate RATE --save.")
    print(f"{'':15}{'recall (95%)':26}{'false alarms':26}median lead, s")
    for method in METHODS:
        cells = (_cell(result[method], name, style) for name, style in _COLUMNS.items())
        print(f"{method:15}{''.join(cells)}".rstrip())
    if args.save:
        bundle.updated(files={"push_test.json": result}).save(bundle_folder(source))
    return result


def _cell(figures: dict[str, Any], name: str, style: str) -> str:
    value, interval = figures[name], figures[f"{name}_interval"]
    text = "-" if value is None else format(value, style)
    if interval:
        text += f" ({interval[0]:{style}} to {interval[1]:{style}})"
    return f"{text:26}"
