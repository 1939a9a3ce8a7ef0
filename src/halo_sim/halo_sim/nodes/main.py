"""The package's ROS executables."""

from functools import partial

from halo_impact_detector.nodes.runtime import run
from halo_sim.nodes.starter import main

simulator = partial(run, "halo_sim.nodes.simulator", "SimulatorNode")
start = main
