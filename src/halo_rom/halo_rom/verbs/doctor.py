"""Listen to a G1 for a few seconds, and report what would keep the monitor from working.

It checks the link, the rate, gaps, repeats, the CRC, the robot's build, the sensors against
each other, and the bundle. Each fault comes with its remedy, and makes the exit status 1.
"""

import argparse
import textwrap
from contextlib import suppress
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from halo_impact_detector.common import options
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.live.arguments import add_live_arguments, live_from_arguments

if TYPE_CHECKING:
    from halo_impact_detector.live.checks import Check, Hearing
    from halo_impact_detector.robots.robot import Robot

EXAMPLE = "halo doctor --interface eth0"
_LONGEST = 60


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--model", metavar="DIR", help="the bundle (default: the one that ships for the robot)")
    text = f"seconds to listen, up to {_LONGEST} (default: 3)"
    add("--duration", type=options.positive, default=3.0, metavar="S", help=text)
    add_live_arguments(parser)


def run(args: argparse.Namespace) -> dict[str, Any]:
    from halo_impact_detector.live.checks import check_stream, listen
    from halo_impact_detector.live.network import require_interface
    from halo_rom.running.live_watch import expected_robot, warm_up

    if args.duration > _LONGEST:
        raise HaloError(f"The longest --duration is {_LONGEST} s. For more, use `halo live`.")
    require_interface(args.interface)
    robot = None
    with suppress(HaloError):  # A bad bundle is reported with the other checks.
        robot = expected_robot(None, args.model)
    robot = expected_robot(args.robot, None) or robot
    warm_up(robot=robot)
    with live_from_arguments(args, robot) as source:
        hearing = listen(source, args.duration)
    checks, variant = check_stream(source, hearing), source.decoder.variant
    if source.robot is not None:
        checks.append(_check_bundle(source.robot, args.model, hearing))
    for check in checks:
        head = f"{check.verdict.upper() if check.verdict != 'ok' else 'ok':<8} {check.name:<8} "
        words, *mapping = check.text.splitlines()
        indent = " " * len(head)
        text = textwrap.fill(head + words, 100, subsequent_indent=indent, break_on_hyphens=False)
        print(text, *(indent + line for line in mapping), sep="\n")
    faults = [check.name for check in checks if check.verdict == "fault"]
    print(f"Not ready. See above: {', '.join(faults)}." if faults else "Ready.")
    return {
        "ok": not faults,
        "robot": source.robot and source.robot.name,
        "variant": variant and variant.label,
        "mode_machine": source.decoder.mode_machine,
        "messages": len(hearing.received),
        "rate": hearing.health.rate,
        "gaps": hearing.health.gaps,
        "repeats": source.decoder.clock.repeats,
        "checks": [asdict(check) for check in checks],
    }


def _check_bundle(robot: "Robot", model: str | None, hearing: "Hearing") -> "Check":
    from halo_impact_detector.live.checks import Check
    from halo_rom.running.session import Watch, bundle_for

    try:
        watch = Watch(robot, bundle_for(robot, model))
    except HaloError as error:
        return Check("bundle", "warning" if model is None else "fault", str(error))
    for chunk in hearing.chunks:
        watch.update(chunk)
    summary, name = watch.summary(), "the shipped bundle" if model is None else model
    steps, fine = summary["touchdowns"], summary["touchdown_levels"]["OK"]
    steps -= summary["touchdown_levels"]["IDLE"]
    if not steps:
        return Check("bundle", "ok", f"{name} is for {robot.name}; walk on to try it on the gait")
    if fine >= steps / 2:
        return Check("bundle", "ok", f"{name} reads {fine} of {steps} steps as OK")
    reason = summary["alarms"][-1]["reason"] if summary["alarms"] else summary["final_reason"]
    return Check(
        "bundle",
        "warning",
        f"Only {fine} of {steps} steps read OK under {name} ({reason}). If the robot walked "
        "normally, record it with `halo live --record BAG` and fit a bundle with `halo fit BAG`.",
    )
