"""Score a bundle's predictions and region on fresh rollouts."""

import argparse
from typing import Any

from halo_impact_detector.common import options
from halo_sim.arguments import add_system_arguments, system_from_arguments
from halo_train import arguments

EXAMPLE = "halo evaluate hopper --samples 2000 --seed 7"
_DRAWN = ("points", "curves", "eigenvalues", "footstep_error_cm")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    add_system_arguments(parser)
    parser.add_argument("--model", metavar="DIR", help="a bundle (default: the shipped one)")
    parser.add_argument(
        "--samples",
        type=options.count,
        default=200,
        metavar="N",
        help="decoded states, and pushes; 1.5 N rollouts test the predictions (default: 200)",
    )
    parser.add_argument(
        "--quick",
        action="store_true",
        help="end a rollout once it is back on the gait, not after 150 strides",
    )
    parser.add_argument("--save", action="store_true", help="keep the scores in the bundle")
    arguments.add_ray_argument(parser)


def run(args: argparse.Namespace) -> dict[str, Any]:
    """Evaluate, and print one line a score."""
    from halo_rom.model.bundle import bundle_folder, load_bundle
    from halo_train.data.subject import as_built, require_own_policy
    from halo_train.evaluation.evaluate import Evaluation

    system, policy = system_from_arguments(args)
    source, runner = args.model or system.name, arguments.runner_from_arguments(args)
    bundle = load_bundle(source, system.robot)
    if args.save:
        require_own_policy(bundle, policy)
    system = as_built(system, policy, bundle)
    test = Evaluation(system, policy, bundle, args.samples, args.seed, runner, not args.quick)
    scores = test.run()
    if args.save:
        bundle.updated(files={"evaluation.json": scores}).save(bundle_folder(source))
    for name, value in scores.items():
        if name not in _DRAWN and not name.endswith("_interval") and value != "":
            interval = scores.get(f"{name}_interval")
            shown = f"{value:.4g}" if isinstance(value, float) else value
            suffix = "  (95%: {:.4f} to {:.4f})".format(*interval) if interval else ""
            print(f"{name:32}{shown}{suffix}")
    _print_footsteps(scores.get("footstep_error_cm", {}))
    return {name: value for name, value in scores.items() if name != "points"}


def _print_footsteps(groups: dict[str, Any]) -> None:
    titles = {"model": "model", "repeat": "repeat last stride", "linear": "linear model"}
    if groups:
        print(f"\n{'cm at steps 1, 3, 9':20}{''.join(f'{title:>21}' for title in titles.values())}")
    for group, errors in groups.items():
        cells = (", ".join(f"{value:.1f}" for value in errors.get(name, ())) for name in titles)
        print(f"{group:20}{''.join(f'{cell:>21}' for cell in cells)}")
