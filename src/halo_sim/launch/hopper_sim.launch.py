"""Simulates and monitors the hopper."""

from halo_rom.nodes.launching import describe
from halo_sim.nodes.graph import simulation


def generate_launch_description():
    """Return the nodes and their arguments, which `--show-args` lists."""
    return describe(simulation("hopper"))
