"""Robot descriptions, sample sources and kinematic touchdown detection.

Only the names in `__all__` are public. Every submodule is private and may change.
"""

from typing import TYPE_CHECKING

from halo_impact_detector.common.lazy_imports import lazy_names

if TYPE_CHECKING:
    from halo_impact_detector.common.errors import HaloError
    from halo_impact_detector.detection.touchdowns import detect
    from halo_impact_detector.events import Touchdown
    from halo_impact_detector.recordings import open_recording
    from halo_impact_detector.robots.robot import load_robot
    from halo_impact_detector.samples import Samples

__all__ = ["HaloError", "Samples", "Touchdown", "detect", "load_robot", "open_recording"]
__getattr__ = lazy_names(
    __name__,
    {
        "HaloError": "common.errors",
        "Samples": "samples",
        "Touchdown": "events",
        "detect": "detection.touchdowns",
        "load_robot": "robots.robot",
        "open_recording": "recordings",
    },
)
