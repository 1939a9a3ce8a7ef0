"""The model bundle and the gait monitor.

Only the names in `__all__` are public. Every submodule is private and may change.
"""

from typing import TYPE_CHECKING

from halo_impact_detector.lazy import lazy_names

if TYPE_CHECKING:
    from halo_rom.bundle import Bundle, Prediction, load_bundle

__all__ = ["Bundle", "Prediction", "load_bundle"]
__getattr__ = lazy_names(
    __name__, {"Bundle": "bundle", "Prediction": "bundle", "load_bundle": "bundle"}
)
