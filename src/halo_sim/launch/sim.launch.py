"""Simulates and monitors any system, such as the robot that a bundle keeps: model:=DIR."""

from halo_rom.nodes.launching import describe
from halo_sim.nodes.graph import simulation


def generate_launch_description():
    """Return the nodes and their arguments, which `--show-args` lists."""
    return describe(simulation())
