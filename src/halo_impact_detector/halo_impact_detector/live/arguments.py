"""The command-line options of every verb that listens to a robot."""

import argparse
from typing import TYPE_CHECKING

from halo_impact_detector.live import sdk

if TYPE_CHECKING:
    from halo_impact_detector.live.source import LiveRobot
    from halo_impact_detector.robots.robot import Robot


def add_live_arguments(parser: argparse.ArgumentParser) -> None:
    """Add --interface, --domain, --topic, --robot, --columns and --ignore-crc."""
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
    text = "a mapping that corrects the sender's orders, units and offsets"
    group.add_argument("--columns", metavar="FILE.yaml", help=text)
    group.add_argument("--ignore-crc", action="store_true", help="keep messages with a wrong CRC")


def live_from_arguments(args: argparse.Namespace, robot: "Robot | None") -> "LiveRobot":
    """Start to listen for `robot`, or any G1, as the options of `add_live_arguments` say."""
    from halo_impact_detector.live.source import LiveRobot
    from halo_impact_detector.recordings.mapping.schema import read_columns

    return LiveRobot(
        args.interface,
        domain=args.domain,
        topic=args.topic,
        robot=robot,
        check_crc=not args.ignore_crc,
        columns=read_columns(args.columns),
    )
