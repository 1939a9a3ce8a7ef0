"""Find the touchdowns in a recording, and write their pre-impact states as CSV.

The columns are time (seconds from the first sample), foot, the detector's flags, and the state.
"""

import argparse
import csv
from dataclasses import asdict
from pathlib import Path
from typing import Any

from halo_impact_detector.common.atomic import replacing
from halo_impact_detector.common.destinations import check_file
from halo_impact_detector.recordings import arguments

EXAMPLE = "halo detect walk_bag --out touchdowns.csv"
_FLAGS = ("sliding", "chatter", "after_gap")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help="a bag, a table or a folder of segments")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE.csv", help="the result")
    arguments.add_recording_arguments(parser)


def run(args: argparse.Namespace) -> dict[str, Any]:
    recording = arguments.recording_from_arguments(args.input, args)
    check_file("--out", args.out, recording.path, "touchdowns.csv")
    from halo_impact_detector.detection.detector import Detector

    robot, detector = recording.robot, Detector(recording.robot)
    counts, start, duration = dict.fromkeys(robot.feet, 0), None, 0.0
    with replacing(args.out) as scratch, scratch.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file)
        table.writerow(["time", "foot", *_FLAGS, *robot.state_names])
        for chunk in recording:
            start = chunk.time[0] if start is None else start
            duration = float(chunk.time[-1] - start)
            for event in detector.touchdowns(chunk):
                foot, flags = robot.feet[event.foot], [int(getattr(event, f)) for f in _FLAGS]
                counts[foot] += 1
                table.writerow([f"{event.time - start:.6f}", foot, *flags, *event.state.tolist()])
    arguments.print_warnings(recording.warnings)
    total, by_foot = sum(counts.values()), ", ".join(f"{n} {foot}" for foot, n in counts.items())
    print(f"{total} touchdowns ({by_foot}) in {duration:.1f} s of {robot.name}: {args.out}")
    return {
        "robot": robot.name,
        "duration": duration,
        "touchdowns": total,
        "by_foot": counts,
        "out": str(args.out),
        "warnings": recording.warnings,
        "contradictions": [asdict(finding) for finding in recording.contradictions],
    }
