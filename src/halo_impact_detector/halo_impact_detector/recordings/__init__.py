"""Reads rosbag2, CSV and NumPy recordings as sensor samples, and writes bags, all without ROS."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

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
_HOMES = {"BagWriter": "bags.writer", "Recording": "recording", "open_recording": "recording"}


def __getattr__(name: str) -> Any:
    """Import the readers on first use, since every `halo` command imports the options."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
