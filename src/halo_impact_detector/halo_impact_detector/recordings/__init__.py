"""Reads bags and tables as sensor samples, and writes bags, all without ROS."""

from typing import TYPE_CHECKING

from halo_impact_detector.common.lazy_imports import lazy_names
from halo_impact_detector.recordings.arguments import (
    add_recording_arguments,
    recording_from_arguments,
)

if TYPE_CHECKING:
    from halo_impact_detector.recordings.bags.writer import BagWriter
    from halo_impact_detector.recordings.recording import Recording, open_recording

__all__ = [
    "BagWriter",
    "Recording",
    "add_recording_arguments",
    "open_recording",
    "recording_from_arguments",
]
# Every `halo` command imports the options, and most need no reader.
__getattr__ = lazy_names(
    __name__, {"BagWriter": "bags.writer", "Recording": "recording", "open_recording": "recording"}
)
