"""Fit a model to datasets and recordings, and write its bundle.

An earlier bundle in the folder stays whole until the new one is. The same command resumes.
"""

import argparse
import sys
from pathlib import Path
from typing import Any

from halo_impact_detector import options
from halo_impact_detector.errors import HaloError
from halo_impact_detector.recordings import add_recording_arguments, recording_from_arguments
from halo_train import arguments

EXAMPLE = "halo fit walk.bag --from g1 --out my_g1"
_CHECKPOINT = ".checkpoint.pt"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument(
        "inputs", nargs="+", type=Path, metavar="INPUT", help="a dataset, a rosbag2 or a CSV file"
    )
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the new bundle")
    parser.add_argument(
        "--from", dest="base", metavar="DIR", help="adapt this bundle, or a shipped one such as g1"
    )
    parser.add_argument("--seed", type=options.seed, default=0, metavar="N", help="random seed")
    arguments.add_recipe_arguments(parser, data=False, fitting=True)
    add_recording_arguments(parser)


def run(args: argparse.Namespace) -> dict[str, Any]:
    """Fit, and print the held-out scores."""
    from halo_impact_detector.progress import ProgressBars
    from halo_rom.bundle import load_bundle
    from halo_train.dataset import is_dataset, load_dataset
    from halo_train.recorded import recorded_dataset
    from halo_train.rom.fit import fit
    from halo_train.rom.training import Session
    from halo_train.summary import summarise
    from halo_train.warning.rules import add_physical_rules

    device, base = arguments.device_from_arguments(args), args.base and load_bundle(args.base)
    _check_paths(args.inputs, args.out)
    datasets, frames = [], []
    for path in args.inputs:
        if is_dataset(path):
            datasets.append(load_dataset(path))
            continue
        recording = recording_from_arguments(path, args)
        dataset, upright = recorded_dataset(recording, path.name)
        datasets.append(dataset)
        frames += upright
        for warning in recording.warnings:
            print(f"Warning: {path}: {warning}", file=sys.stderr)
    recipe = arguments.recipe_from_arguments(datasets[0].space.robot, args)
    session = Session(args.seed, device, ProgressBars(), args.out / _CHECKPOINT)
    bundle = fit(datasets, recipe, session, base=base, command=args.command_line)
    bundle = add_physical_rules(bundle, frames) if frames else bundle
    bundle.save(args.out)
    (args.out / _CHECKPOINT).unlink(missing_ok=True)
    result = summarise(bundle, args.out)
    print("Its fall warning uses physical rules. `halo build` trains one on simulated falls.")
    return result


def _check_paths(inputs: list[Path], out: Path) -> None:
    paths = [path.resolve() for path in inputs]
    if len(set(paths)) < len(paths):
        raise HaloError("An input is given twice, which would leak it into the test data.")
    if any(out.resolve().is_relative_to(path) for path in paths):
        raise HaloError(f"--out {out} lies in an input. Choose a folder outside it.")
    if out.is_file():
        raise HaloError(f"--out {out} is a file. A bundle is a folder.")
