"""The package's ROS executables."""

from functools import partial

from halo_impact_detector.nodes.runtime import run

markers = partial(run, "halo_rom.nodes.markers", "MarkerNode")
monitor = partial(run, "halo_rom.nodes.monitor", "MonitorNode")
view = partial(run, "halo_rom.nodes.view", "ViewNode")
