"""Fit a model to datasets and recordings, and write its bundle.

An earlier bundle in the folder stays whole until the new one is. The same command resumes.
"""

import argparse
from pathlib import Path
from typing import Any

from halo_impact_detector.common import options
from halo_impact_detector.recordings import add_recording_arguments, recording_from_arguments
from halo_train import arguments

EXAMPLE = "halo fit walk.bag --from g1 --out my_g1"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument(
        "inputs", nargs="+", type=Path, metavar="INPUT", help="a dataset or a recording"
    )
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the new bundle")
    parser.add_argument(
        "--from", dest="base", metavar="DIR", help="adapt this bundle, or a shipped one such as g1"
    )
    parser.add_argument("--seed", type=options.seed, default=0, metavar="N", help="random seed")
    parser.add_argument(
        "--ignore-checks", action="store_true", help="fit a recording that contradicts physics"
    )
    arguments.add_recipe_arguments(parser, data=False, fitting=True)
    add_recording_arguments(parser)


def run(args: argparse.Namespace) -> dict[str, Any]:
    """Fit, and print the held-out scores."""
    from halo_impact_detector.common.progress import ProgressBars
    from halo_impact_detector.robots.packing import unpack_robot
    from halo_rom.model.bundle import load_bundle
    from halo_train.rom.training import Session
    from halo_train.workflows.fit_inputs import fit_inputs
    from halo_train.workflows.summary import summarise

    base = load_bundle(args.base) if args.base else None
    if base is not None and args.robot is None:
        args.robot = unpack_robot(base.files)
    bundle = fit_inputs(
        args.inputs,
        args.out,
        lambda robot: arguments.recipe_from_arguments(robot, args),
        Session(args.seed, arguments.device_from_arguments(args), ProgressBars()),
        base=base,
        opener=lambda path: recording_from_arguments(path, args),
        ignore_checks=args.ignore_checks,
        command=args.command_line,
    )
    result = summarise(bundle, args.out)
    if bundle.session("fall") is None:
        print("Its fall warning uses physical rules. `halo build` trains one on simulated falls.")
    return result
