"""Publish a simulated G1's LowState on this computer, to rehearse the live path.

It sends through the vendor's SDK on the loopback interface, and on no other. In a second terminal,
run `halo doctor --interface lo` or `halo live --interface lo`.
"""

import argparse
import contextlib
import itertools
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from halo_impact_detector.common import options
from halo_impact_detector.common.errors import HaloError
from halo_sim.arguments import add_system_arguments, system_from_arguments

if TYPE_CHECKING:
    from halo_impact_detector.robots.robot import Robot
    from halo_impact_detector.samples import Samples

EXAMPLE = "halo stand-in g1 --push 0,250@10"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_system_arguments(parser)
    add = parser.add_argument
    add("--domain", type=int, default=0, help="the DDS domain (default: 0)")
    text = "stop after this many seconds (default: at Ctrl-C)"
    add("--duration", type=options.positive, default=math.inf, metavar="S", help=text)
    text = "messages a second of the simulation (default: 1000)"
    add("--rate", type=int, choices=(500, 1000), default=1000, help=text)
    text = "push the torso for 0.1 s from time T, in newtons; may be repeated"
    add("--push", action="append", default=[], metavar="FX,FY@T", help=text)
    text = "publish a recording, at its own rate, in place of the simulation"
    add("--from", dest="recording", metavar="INPUT", help=text)
    add("--loop", action="store_true", help="repeat the recording")


def run(args: argparse.Namespace) -> dict[str, Any]:
    from halo_impact_detector.live import sdk
    from halo_sim.running.stand_in import StandIn

    sdk.require(args.domain)
    robot, chunks = _recorded(args) if args.recording else _simulated(args)
    stand_in = StandIn(robot, args.domain)
    print(
        f"Publishing {robot.name} (mode_machine {stand_in.mode_machine}) on {sdk.TOPIC}, "
        f"interface {sdk.LOOPBACK}, domain {args.domain}. Ctrl-C stops it.",
        flush=True,
    )
    with contextlib.suppress(KeyboardInterrupt):
        stand_in.play(chunks, args.duration)
    print(f"Sent {stand_in.sent:,} messages in {stand_in.seconds:.1f} s.")
    return {"robot": robot.name, "messages": stand_in.sent, "duration": stand_in.seconds}


def _recorded(args: argparse.Namespace) -> tuple["Robot", Iterable["Samples"]]:
    from halo_impact_detector.recordings import open_recording
    from halo_sim.running.stand_in import looped

    if args.push or args.policy:
        raise HaloError("A recording cannot be pushed or driven. Leave out --push and --policy.")
    recording = open_recording(args.recording, args.system)
    return recording.robot, looped(recording) if args.loop else recording


def _simulated(args: argparse.Namespace) -> tuple["Robot", Iterable["Samples"]]:
    from halo_sim.simulation.loop import ClosedLoop
    from halo_sim.simulation.pushes import parse_push
    from halo_sim.simulation.simulator import SimOptions

    if args.loop:
        raise HaloError("--loop repeats a recording. Name one with --from.")
    pushes = [parse_push(text) for text in args.push]
    system, policy = system_from_arguments(args)
    loop = ClosedLoop(system, policy, SimOptions(seed=args.seed, timestep=1 / args.rate))
    loop.sim.timetable = pushes
    return system.robot, (loop.step()[0][0] for _ in itertools.count())
