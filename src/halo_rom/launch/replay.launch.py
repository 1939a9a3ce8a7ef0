"""Replays a recording through the detector and the monitor, on the recording's time."""

from halo_rom.nodes.graph import REPLAY
from halo_rom.nodes.launching import describe


def generate_launch_description():
    """Return the nodes and their arguments, which `--show-args` lists."""
    return describe(REPLAY)
