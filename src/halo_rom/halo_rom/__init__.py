"""The model bundle and the gait monitor.

Only the names in `__all__` are public. Every submodule is private and may change.
"""

from typing import TYPE_CHECKING

from halo_impact_detector.common.lazy_imports import lazy_names

if TYPE_CHECKING:
    from halo_rom.model.bundle import Bundle, Prediction, load_bundle
    from halo_rom.monitor.status import Level, Status
    from halo_rom.running.in_loop import GaitMonitor, Verdict

__all__ = ["Bundle", "GaitMonitor", "Level", "Prediction", "Status", "Verdict", "load_bundle"]
__getattr__ = lazy_names(
    __name__,
    {
        **dict.fromkeys(["Bundle", "Prediction", "load_bundle"], "model.bundle"),
        **dict.fromkeys(["Level", "Status"], "monitor.status"),
        **dict.fromkeys(["GaitMonitor", "Verdict"], "running.in_loop"),
    },
)
