"""The command-line options of every verb that listens to a robot."""

import argparse
from typing import TYPE_CHECKING

from halo_impact_detector.live import sdk

if TYPE_CHECKING:
    from halo_impact_detector.live.source import LiveRobot


def add_live_arguments(parser: argparse.ArgumentParser) -> None:
    """Add --interface, --domain, --topic, --robot and --ignore-crc."""
    group = parser.add_argument_group("the robot")
    group.add_argument(
        "--interface",
        metavar="NAME",
        help="the network interface that is cabled to the robot, or lo for the stand-in (required)",
    )
    group.add_argument("--domain", type=int, default=0, help="the DDS domain (default: 0)")
    group.add_argument("--topic", default=sdk.TOPIC, help=f"the DDS topic (default: {sdk.TOPIC})")
    group.add_argument(
        "--robot",
        metavar="NAME_OR_YAML",
        help="a built-in robot, or a robot's YAML (default: going by mode_machine)",
    )
    group.add_argument("--ignore-crc", action="store_true", help="keep messages with a wrong CRC")


def live_from_arguments(args: argparse.Namespace) -> "LiveRobot":
    """Start to listen as the options of `add_live_arguments` say."""
    from halo_impact_detector.live.source import LiveRobot
    from halo_impact_detector.robots.robot import load_robot

    return LiveRobot(
        args.interface,
        domain=args.domain,
        topic=args.topic,
        robot=load_robot(args.robot) if args.robot else None,
        check_crc=not args.ignore_crc,
    )
