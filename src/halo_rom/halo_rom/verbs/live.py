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

EXAMPLE = "halo live --interface eth0 --model my_g1 --record walk_bag --duration 120"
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
    add_live_arguments(parser)


def run(args: argparse.Namespace) -> dict[str, Any]:
    from halo_impact_detector.live.network import require_interface
    from halo_impact_detector.recordings.bags.writer import LowStateWriter
    from halo_rom.model.bundle import load_bundle
    from halo_rom.running.live_watch import warm_up

    require_interface(args.interface)
    if args.no_monitor and not args.record:
        raise HaloError("--no-monitor leaves nothing to do. Add --record BAG.")
    if args.model is not None:
        load_bundle(args.model)
    writer = LowStateWriter(args.record) if args.record else None
    if not args.no_monitor:
        warm_up()
    with ExitStack() as stack:
        source = stack.enter_context(live_from_arguments(args))
        going = stack.enter_context(_until_stopped(source, args.duration))
        if writer:
            source.on_messages = stack.enter_context(writer).write
        print(f"Listening on {args.interface}. Ctrl-C stops it.", flush=True)
        summary = _record(source, going) if args.no_monitor else _monitor(source, going, args)
    print_warnings(source.warnings)
    if source.robot is None:
        raise HaloError(f"No usable message came. {source.problem}")
    if writer:
        print(f"Recorded {writer.messages:,} messages in {writer.path}.")
        summary |= {"bag": str(writer.path), "messages": writer.messages}
    return {"robot": source.robot.name, **summary, "warnings": source.warnings}


def _record(source: "LiveRobot", going: Callable[[], bool]) -> dict[str, Any]:
    while going():
        source.read(0.1)
    return {}


def _monitor(
    source: "LiveRobot", going: Callable[[], bool], args: argparse.Namespace
) -> dict[str, Any]:
    from halo_rom.running.live_watch import LiveWatch
    from halo_rom.running.session import Lines, NoBundleError

    live, lines = LiveWatch(source, args.model), None
    try:
        while going():
            results = live.poll()
            if live.watch:
                lines = lines or Lines(live.watch)
                lines.show(results)
    except NoBundleError as error:
        if not args.record:
            raise
        print(f"Recording without a monitor. {error}", flush=True)
        return _record(source, going)
    if lines:
        lines.close()
    return live.watch.summary() if live.watch else {}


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
