"""The options that every verb with a simulator shares."""

import argparse
import math
import sys
from typing import TYPE_CHECKING

from halo_impact_detector.common import options

if TYPE_CHECKING:
    from halo_sim.policy.loading import Policy
    from halo_sim.systems.system import System


def add_system_arguments(parser: argparse.ArgumentParser, *, several: bool = False) -> None:
    """Add SYSTEM, --policy, --plugin, --robot-model and --seed. `several` makes --policy a list."""
    parser.add_argument(
        "system",
        nargs="?",
        metavar="SYSTEM",
        help="g1, g1_29dof, hopper, paddle_ball, or the path of a robot's YAML (default: the "
        "robot of --model)",
    )
    parser.add_argument(
        "--policy",
        action="append" if several else "store",
        metavar="P",
        help="an ONNX or TorchScript file, its folder, or its policy.yaml (default: the one kept "
        "with --model, or else the shipped one)"
        + "; repeat it for one bundle that suits any controller"
        * several,
    )
    add_plugin_argument(parser)
    parser.add_argument(
        "--robot-model", metavar="MJCF", help="simulate your own MJCF or URDF of the robot"
    )
    parser.add_argument(
        "--seed", type=options.seed, default=0, metavar="N", help="random seed (default: 0)"
    )


def add_plugin_argument(parser: argparse.ArgumentParser) -> None:
    """Add --plugin."""
    parser.add_argument(
        "--plugin",
        action="append",
        default=[],
        metavar="FILE.py",
        help="a Python file that supplies observation terms; may be repeated",
    )


def parse_command(text: str) -> list[float]:
    """Return the three speeds of "VX[,VY[,YAW]]", as the type of an argument."""
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        values = [math.nan]
    if len(values) > 3 or not all(abs(value) <= 100 for value in values):
        raise argparse.ArgumentTypeError(f"'{text}' is not up to three speeds, such as 0.5,0,0.3")
    return [*values, 0.0, 0.0][:3]


def system_from_arguments(args: argparse.Namespace) -> tuple["System", "Policy"]:
    """Load the system and its policy, and print their notes. The system may be a variant."""
    return _subject(args, args.policy)


def systems_from_arguments(args: argparse.Namespace) -> list[tuple["System", "Policy"]]:
    """Do the same for each of several policies."""
    return [_subject(args, path) for path in args.policy or [None]]


def _subject(args: argparse.Namespace, path: str | None) -> tuple["System", "Policy"]:
    from halo_sim.running.subject import load_subject

    model = getattr(args, "model", None)
    system, policy = load_subject(args.system, path, model, args.plugin, args.robot_model)
    for note in policy.notes:
        print(note, file=sys.stderr)
    return system, policy
