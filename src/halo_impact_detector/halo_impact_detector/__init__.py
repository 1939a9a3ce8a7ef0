"""Robot descriptions, sample sources and kinematic touchdown detection.

Only the names in `__all__` are public. Every submodule is private and may change.
"""

from typing import TYPE_CHECKING

from halo_impact_detector.lazy import lazy_names

if TYPE_CHECKING:
    from halo_impact_detector.errors import HaloError
    from halo_impact_detector.events import Touchdown
    from halo_impact_detector.recordings import open_recording
    from halo_impact_detector.robot import load_robot
    from halo_impact_detector.samples import Samples
    from halo_impact_detector.touchdowns import detect

__all__ = ["HaloError", "Samples", "Touchdown", "detect", "load_robot", "open_recording"]
__getattr__ = lazy_names(
    __name__,
    {
        "HaloError": "errors",
        "Samples": "samples",
        "Touchdown": "events",
        "detect": "touchdowns",
        "load_robot": "robot",
        "open_recording": "recordings",
    },
)
