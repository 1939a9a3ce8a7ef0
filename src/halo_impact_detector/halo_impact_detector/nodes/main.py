"""The package's ROS executables."""

from functools import partial

from halo_impact_detector.nodes.runtime import run

detector = partial(run, "halo_impact_detector.nodes.detector", "DetectorNode")
g1_bridge = partial(run, "halo_impact_detector.nodes.g1_bridge", "BridgeNode")
player = partial(run, "halo_impact_detector.nodes.player", "PlayerNode")
