"""Simulates and monitors the 29-DoF Unitree G1."""

from halo_rom.nodes.launching import describe
from halo_sim.nodes.graph import simulation


def generate_launch_description():
    """Return the nodes and their arguments, which `--show-args` lists."""
    return describe(simulation("g1_29dof"))
