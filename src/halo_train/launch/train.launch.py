"""Trains a policy, collects its data, fits its model and writes the report, in turn."""

from halo_rom.nodes.launching import describe
from halo_train.nodes.graph import TRAINING


def generate_launch_description():
    """Return the nodes and their arguments, which `--show-args` lists."""
    return describe(TRAINING)
