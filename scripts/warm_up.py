"""Checks that the built workspace imports, and compiles the detector so that nodes start fast."""

import halo_impact_detector.nodes.detector  # noqa: F401
from halo_impact_detector.detection.detector import Detector
from halo_impact_detector.robots.robot import load_robot, robot_names

for name in robot_names():
    Detector(load_robot(name))
