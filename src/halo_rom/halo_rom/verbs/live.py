"""Monitor a live G1, or record it, without ROS.

It only listens. Ctrl-C ends it and completes the bag.
"""

import argparse
import math
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from halo_impact_detector.common import options
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.live.arguments import add_live_arguments, live_from_arguments
from halo_impact_detector.recordings.arguments import print_warnings

if TYPE_CHECKING:
    from halo_impact_detector.live.source import LiveRobot
    from halo_impact_detector.recordings.checks.diagnosis import Finding

EXAMPLE = "halo live --interface eth0 --record walk_bag --duration 120"
_Outcome = tuple[dict[str, Any], list["Finding"]]
_PATIENCE = 3.0
"""Seconds of silence before its cause is shown."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    judge = parser.add_mutually_exclusive_group().add_argument
    judge("--model", metavar="DIR", help="the bundle (default: the one that ships for the robot)")
    judge("--no-monitor", action="store_true", help="only record, which needs no bundle")
    add("--record", type=Path, metavar="BAG", help="write the robot's messages as a new rosbag2")
    text = "stop this many seconds after the SDK has started (default: at Ctrl-C)"
    add("--duration", type=options.positive, default=math.inf, metavar="S", help=text)
    text = "monitor even while the sensors contradict each other"
    add("--ignore-checks", action="store_true", help=text)
    add_live_arguments(parser)


def run(args: argparse.Namespace) -> dict[str, Any]:
    from halo_impact_detector.live.network import require_interface
    from halo_impact_detector.recordings.bags.writer import LowStateWriter
    from halo_rom.running.live_watch import expected_robot, warm_up

    require_interface(args.interface)
    if args.no_monitor and not args.record:
        raise HaloError("--no-monitor leaves nothing to do. Add --record BAG.")
    robot = expected_robot(args.robot, args.model)
    writer = LowStateWriter(args.record) if args.record else None
    if not args.no_monitor:
        warm_up(args.model, robot)
    with ExitStack() as stack:
        source = stack.enter_context(live_from_arguments(args, robot))
        going = stack.enter_context(_until_stopped(source, args.duration))
        if writer:
            source.on_messages = stack.enter_context(writer).write
        print(f"Listening on {args.interface}. Ctrl-C stops it.", flush=True)
        summary, findings = (_record if args.no_monitor else _monitor)(source, going, args)
    warnings = [finding.text for finding in findings] + source.warnings
    print_warnings(warnings)
    if source.robot is None:
        raise HaloError(f"No usable message came. {source.problem}")
    if writer:
        print(f"Recorded {writer.messages:,} messages in {writer.path}.")
        summary |= {"bag": str(writer.path), "messages": writer.messages}
    return {"robot": source.robot.name, **summary, "warnings": warnings}


def _record(source: "LiveRobot", going: Callable[[], bool], args: argparse.Namespace) -> _Outcome:
    from halo_impact_detector.recordings.checks.checker import Checker

    checker = None
    while going():
        samples = source.read(0.1)
        if samples is not None and source.robot is not None and not args.ignore_checks:
            checker = checker or Checker(source.robot)
            print_warnings(reason for _, reason in checker.update(samples) if reason)
    return {}, checker.findings(source.columns.given) if checker else []


def _monitor(source: "LiveRobot", going: Callable[[], bool], args: argparse.Namespace) -> _Outcome:
    from halo_rom.display.lines import closing_lines
    from halo_rom.display.narration import Narrator
    from halo_rom.running.live_watch import LiveWatch
    from halo_rom.running.session import NoBundleError

    live, narrator, explained = LiveWatch(source, args.model, not args.ignore_checks), None, False
    try:
        while going():
            results = live.poll()
            if live.watch is None:
                continue
            narrator, pipeline = narrator or Narrator(live.watch.robot.feet), live.watch.pipeline
            narrator.show(results, pipeline.start)
            if pipeline.contradiction and not explained:
                explained = True
                print_warnings(finding.text for finding in pipeline.findings(source.columns.given))
    except NoBundleError as error:
        if not args.record:
            raise
        print(f"Recording without a monitor. {error}", flush=True)
        return _record(source, going, args)
    if live.watch is None:
        return {}, []
    print(closing_lines(summary := live.watch.summary()))
    return summary, live.watch.pipeline.findings(source.columns.given)


@contextmanager
def _until_stopped(source: "LiveRobot", duration: float) -> Iterator[Callable[[], bool]]:
    """Yield a check of whether to go on, which also tells the user what became of the robot.

    A signal only sets a flag, so that it cannot land in the middle of a write to the bag.
    """
    signals: list[int] = []
    end, heard, told = math.inf, time.monotonic(), ""

    def going() -> bool:
        nonlocal end, heard, told
        now, link, variant = time.monotonic(), source.subscription, source.decoder.variant
        if link.listening or link.fault:
            end = min(end, now + duration)
        heard = heard if source.problem else now
        news = source.problem if now - heard > _PATIENCE else told
        if variant and not source.problem:
            news = f"Receiving a {variant.label}."
        if news != told:
            print(told := news, flush=True)
        return not signals and now < end

    kinds = (signal.SIGINT, signal.SIGTERM)
    before = [signal.signal(kind, lambda number, _: signals.append(number)) for kind in kinds]
    try:
        yield going
    finally:
        for kind, handler in zip(kinds, before, strict=True):
            signal.signal(kind, handler)
