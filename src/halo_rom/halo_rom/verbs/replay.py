"""Monitor a recording, as fast as it can be read."""

import argparse
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from halo_impact_detector.common.atomic import replacing
from halo_impact_detector.common.destinations import check_file
from halo_impact_detector.recordings import arguments

EXAMPLE = "halo replay walk_bag --model my_g1"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help="a rosbag2 folder or file, a CSV or an .npz")
    parser.add_argument(
        "--model", metavar="DIR", help="the bundle (default: the one that ships for the robot)"
    )
    parser.add_argument(
        "--steps", type=Path, metavar="FILE.csv", help="write each step and its predicted landings"
    )
    arguments.add_recording_arguments(parser)


def run(args: argparse.Namespace) -> dict[str, Any]:
    recording = arguments.recording_from_arguments(args.input, args)
    from halo_rom.monitor.status import Status
    from halo_rom.running.session import Lines, Watch, bundle_for
    from halo_rom.sessions.steps_table import StepsTable

    watch = Watch(recording.robot, bundle_for(recording.robot, args.model))
    lines, table, status = Lines(watch), None, watch.status
    with ExitStack() as files:
        if args.steps:
            check_file("--steps", args.steps, recording.path, "steps.csv")
            scratch = files.enter_context(replacing(args.steps))
            file = files.enter_context(scratch.open("w", newline="", encoding="utf-8"))
            table = StepsTable(file, recording.robot)
        for chunk in recording:
            lines.show(results := watch.update(chunk))
            for item in results:
                if isinstance(item, Status):
                    status = item
                elif table:
                    table.add(item, status)
    lines.close()
    arguments.print_warnings(recording.warnings)
    return watch.summary() | {"warnings": recording.warnings}
