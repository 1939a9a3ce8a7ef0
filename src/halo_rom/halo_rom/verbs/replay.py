"""Monitor a recording, as fast as it can be read."""

import argparse
from typing import Any

from halo_impact_detector.recordings import arguments

EXAMPLE = "halo replay walk_bag --model my_g1"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help="a rosbag2 folder or file, a CSV or an .npz")
    parser.add_argument(
        "--model", metavar="DIR", help="the bundle (default: the one that ships for the robot)"
    )
    arguments.add_recording_arguments(parser)


def run(args: argparse.Namespace) -> dict[str, Any]:
    recording = arguments.recording_from_arguments(args.input, args)
    from halo_rom.running.session import Lines, Watch, bundle_for

    watch = Watch(recording.robot, bundle_for(recording.robot, args.model))
    lines = Lines(watch)
    for chunk in recording:
        lines.show(watch.update(chunk))
    lines.close()
    arguments.print_warnings(recording.warnings)
    return watch.summary() | {"warnings": recording.warnings}
