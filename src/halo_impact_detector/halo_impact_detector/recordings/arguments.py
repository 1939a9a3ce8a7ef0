"""The command-line options of every verb that reads recordings."""

import argparse
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from halo_impact_detector.recordings.recording import Recording


def add_recording_arguments(parser: argparse.ArgumentParser) -> None:
    """Add --robot, --columns, the topic options and --ignore-crc."""
    group = parser.add_argument_group("reading recordings")
    group.add_argument(
        "--robot",
        metavar="NAME_OR_YAML",
        help="a built-in robot, or a robot's YAML (default: recognised from the data)",
    )
    group.add_argument(
        "--columns",
        metavar="FILE.yaml",
        help="where each quantity is, and its order, unit, scale and offset (default: by name)",
    )
    for flag, kind in (("lowstate", "LowState"), ("joint", "JointState"), ("imu", "Imu")):
        text = f"the bag's {kind} topic (default: found by its type)"
        group.add_argument(f"--{flag}-topic", metavar="TOPIC", help=text)
    group.add_argument("--ignore-crc", action="store_true", help="keep LowState with a wrong CRC")


def recording_from_arguments(path: str | Path, args: argparse.Namespace) -> "Recording":
    """Open a recording as the options of `add_recording_arguments` say."""
    from halo_impact_detector.recordings.recording import open_recording

    return open_recording(
        path,
        args.robot,
        columns=args.columns,
        joint_topic=args.joint_topic,
        imu_topic=args.imu_topic,
        lowstate_topic=args.lowstate_topic,
        check_crc=not args.ignore_crc,
    )


def print_warnings(warnings: Iterable[str]) -> None:
    """Show warnings on standard error."""
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
