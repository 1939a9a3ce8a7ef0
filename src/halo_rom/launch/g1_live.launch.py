"""Monitors a real G1. It only listens: nothing is sent to the robot."""

from halo_rom.nodes.graph import LIVE
from halo_rom.nodes.launching import describe


def generate_launch_description():
    """Return the nodes and their arguments, which `--show-args` lists."""
    return describe(LIVE)
