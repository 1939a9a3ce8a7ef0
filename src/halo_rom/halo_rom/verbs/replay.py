"""Monitor a recording, as fast as it can be read.

It can also write a page that says what happened, a table of the steps, and a bag of HALO's topics.
"""

import argparse
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from halo_impact_detector.recordings import arguments

EXAMPLE = "halo replay walk_bag --model my_g1 --report walk.html"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help="a rosbag2 folder or file, a CSV or an .npz")
    parser.add_argument(
        "--model", metavar="DIR", help="the bundle (default: the one that ships for the robot)"
    )
    for flag, kind, text in (
        ("--report", "FILE.html", "write one offline page: a timeline, and each incident"),
        ("--steps", "FILE.csv", "write each step and the landings predicted from it"),
        ("--record", "BAG", "write HALO's topics as a new rosbag2 folder, or as one .mcap file"),
    ):
        parser.add_argument(flag, type=lambda p: Path(p).expanduser(), metavar=kind, help=text)
    parser.add_argument(
        "--ignore-checks",
        action="store_true",
        help="monitor even while the sensors contradict each other",
    )
    arguments.add_recording_arguments(parser)


def run(args: argparse.Namespace) -> dict[str, Any]:
    from halo_rom.display.lines import closing_lines
    from halo_rom.display.narration import Narrator
    from halo_rom.model.bundle import default_bundle, load_bundle
    from halo_rom.running.session import Watch, bundle_for
    from halo_rom.sessions.outputs import Outputs

    if args.model and args.robot is None:
        args.robot = load_bundle(args.model).own_robot()
    recording = arguments.recording_from_arguments(args.input, args)
    outputs = Outputs(recording, report=args.report, steps=args.steps, record=args.record)
    watch = Watch(recording.robot, bundle_for(recording.robot, args.model), not args.ignore_checks)
    narrator = Narrator(recording.robot.feet)
    with ExitStack() as files:
        watch.pipeline.listeners += outputs.open(files)
        for chunk in recording:
            narrator.show(watch.update(chunk), watch.pipeline.start)
        written = outputs.finish(watch, str(args.model or default_bundle(recording.robot)))
    print(closing_lines(watch.summary()))
    for name, path in outputs.paths.items():
        print(f"Wrote {path}." + (f" {written['headline']}." if name == "report" else ""))
    arguments.print_warnings(recording.warnings)
    return watch.summary() | written | {"warnings": recording.warnings}
