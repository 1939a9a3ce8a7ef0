"""Options that several training verbs share."""

import argparse
from typing import TYPE_CHECKING

from halo_impact_detector.common import options
from halo_impact_detector.common.errors import HaloError
from halo_sim.arguments import parse_command

if TYPE_CHECKING:
    from halo_train.recipe import Recipe
    from halo_train.rollouts.shards import Runner


def add_recipe_arguments(parser: argparse.ArgumentParser, *, data: bool, fitting: bool) -> None:
    """Add --preset and --quick, and the overrides of the stages that the verb runs."""
    parser.add_argument(
        "--preset",
        choices=("default", "quick", "paper"),
        default="default",
        help="the budget and method; paper has the paper's settings and noise-free data",
    )
    parser.add_argument(
        "--quick", dest="preset", action="store_const", const="quick", help="same as --preset quick"
    )
    if data:
        parser.add_argument(
            "--rollouts", type=options.count, metavar="N", help="rollouts to collect"
        )
        parser.add_argument(
            "--command",
            type=parse_command,
            metavar="VX,VY,YAW",
            help="model the one gait at this command, not the policy's whole range of commands",
        )
    if fitting:
        parser.add_argument("--steps", type=options.count, metavar="N", help="training steps")
        parser.add_argument(
            "--latent-size", type=options.count, metavar="N", help="latent dimensions"
        )
        add_device_argument(parser)


def add_device_argument(parser: argparse.ArgumentParser) -> None:
    """Add --device."""
    parser.add_argument("--device", default="cpu", help="torch's device: cpu, or cuda (untried)")


def add_ray_argument(parser: argparse.ArgumentParser) -> None:
    """Add --ray."""
    parser.add_argument("--ray", metavar="ADDRESS", help="simulate on a Ray cluster, as HOST:PORT")


def recipe_from_arguments(robot: str, args: argparse.Namespace) -> "Recipe":
    """Return the robot's recipe with the user's overrides."""
    from halo_train.recipe import load_recipe

    given = {name: getattr(args, name, None) for name in ("rollouts", "steps", "latent_size")}
    return load_recipe(robot, args.preset).overridden(**given)


def runner_from_arguments(args: argparse.Namespace) -> "Runner":
    """Return a runner that shows progress bars."""
    from halo_impact_detector.common.progress import ProgressBars
    from halo_train.rollouts.shards import Runner

    return Runner(ProgressBars(), ray=args.ray)


def device_from_arguments(args: argparse.Namespace) -> str:
    """Return the device, once torch has shown that it can use it."""
    import torch

    try:
        torch.zeros(1, device=args.device)
    except (RuntimeError, AssertionError, ImportError) as error:
        cause = str(error).splitlines()[0]
        raise HaloError(f"torch cannot use '{args.device}': {cause}. Use --device cpu.") from error
    return str(args.device)
