"""Simulate a system and monitor its gait, without ROS."""

import argparse
import sys
import time
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from halo_impact_detector.common import options
from halo_impact_detector.common.errors import HaloError
from halo_sim.arguments import add_system_arguments, parse_command, system_from_arguments
from halo_sim.running.condition_options import FLAWS_HELP, OPTIONS, sim_options

if TYPE_CHECKING:
    from halo_rom.model.bundle import Bundle
    from halo_sim.policy.loading import Policy
    from halo_sim.systems.system import System

EXAMPLE = "halo run g1 --duration 10 --push 0,250@3 --push -800,0@7 --video pushes.mp4"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_system_arguments(parser)
    add = parser.add_argument
    add(
        "--duration",
        type=options.positive,
        default=20.0,
        metavar="S",
        help="simulated seconds; a fall ends the run sooner (default: 20)",
    )
    add(
        "--push",
        action="append",
        default=[],
        metavar="FX,FY@T",
        help="push the torso for 0.1 s from time T, in newtons along the world's axes; a third "
        "force is upward; may be repeated",
    )
    add(
        "--command",
        type=parse_command,
        metavar="VX[,VY[,YAW]]",
        help="forward and leftward m/s, and yaw rad/s (default: the system's usual command)",
    )
    add("--model", metavar="DIR", help="the bundle that judges the gait (default: the shipped one)")
    add("--record", type=Path, metavar="BAG", help="write the sensor samples as a rosbag2")
    add("--video", type=Path, metavar="FILE", help="render to .mp4, .webm or .gif; needs no screen")
    add("--view", action="store_true", help="show a live panel in the terminal, in real time")
    add = parser.add_argument_group("conditions", "The robot is ideal without these.").add_argument
    add("--flaws", action="store_true", help=FLAWS_HELP.lower())
    for name, option in OPTIONS.items():
        add(f"--{name.replace('_', '-')}", type=float, metavar="X", help=option.help.lower())


def run(args: argparse.Namespace) -> dict[str, Any]:
    from halo_rom.display.lines import summary_line
    from halo_rom.display.narration import Narrator
    from halo_sim.running.monitored_run import MonitoredRun
    from halo_sim.simulation.pushes import parse_push

    pushes = [parse_push(text) for text in args.push]
    for text, (start, _) in zip(args.push, pushes, strict=True):
        if start >= args.duration:
            raise HaloError(f"The push {text} comes after the end. Give a longer --duration.")
    system, policy = system_from_arguments(args)
    bundle = _bundle(args, system, policy)
    walk = MonitoredRun(
        system, policy, bundle, sim_options(system, vars(args)), pushes, args.command
    )
    with ExitStack() as stack:
        if args.video:
            from halo_sim.rendering.filming import filming

            film = stack.enter_context(filming(args.video, walk.sim))
        if args.record:
            from halo_impact_detector.recordings import BagWriter

            bag = stack.enter_context(BagWriter(args.record, system.robot))
        panel = args.view and bundle is not None
        narrator = stack.enter_context(closing(Narrator(system.robot.feet, panel)))
        paced, began, interrupted = args.view and sys.stdout.isatty(), time.monotonic(), False
        try:
            while not walk.over:
                samples, truth, results = walk.step()
                if args.record:
                    bag.write(samples)
                if args.video:
                    film(truth, results)
                if paced:
                    time.sleep(max(began + walk.time - time.monotonic(), 0))
                narrator.show(results)
                if walk.time >= args.duration - 1e-6:
                    break
        except KeyboardInterrupt:  # The bag and the video are still worth finishing.
            interrupted = True
    summary = walk.summary()
    print(walk.odometer.line())
    print(summary_line(summary) if bundle else f"{summary['touchdowns']} touchdowns, not judged.")
    if interrupted:
        raise KeyboardInterrupt
    return summary


def _bundle(args: argparse.Namespace, system: "System", policy: "Policy") -> "Bundle | None":
    """A bundle describes one policy, so the shipped bundle judges no other unless asked to."""
    from halo_rom.model.bundle import load_bundle, shipped_bundles
    from halo_sim.policy.layout import WrongRobotError
    from halo_sim.policy.loading import is_shipped

    if args.model is not None:
        return load_bundle(args.model, system.robot)
    with suppress(WrongRobotError):  # A model with fewer joints cannot run the shipped policy.
        if system.name in shipped_bundles() and is_shipped(system, policy):
            return load_bundle(system.name, system.robot)
    flags = {"--policy": args.policy, "--robot-model": args.robot_model}
    chosen = "".join(f" {flag} {value}" for flag, value in flags.items() if value)
    print(
        "No model of this policy ships with HALO, so touchdowns are counted and not judged. Make "
        f"one with `halo build {args.system}{chosen} --quick --out DIR`, then add --model DIR.",
        file=sys.stderr,
    )
    return None
