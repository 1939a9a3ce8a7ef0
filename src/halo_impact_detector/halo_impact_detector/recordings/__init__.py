"""Reads rosbag2, CSV and NumPy recordings as sensor samples, and writes bags, all without ROS."""

from halo_impact_detector.recordings.arguments import (
    add_recording_arguments,
    recording_from_arguments,
)
from halo_impact_detector.recordings.bags.writer import BagWriter
from halo_impact_detector.recordings.recording import Recording, open_recording

__all__ = [
    "BagWriter",
    "Recording",
    "add_recording_arguments",
    "open_recording",
    "recording_from_arguments",
]
