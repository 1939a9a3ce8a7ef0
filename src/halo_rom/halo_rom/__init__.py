"""The model bundle and the gait monitor.

Only the names in `__all__` are public. Every submodule is private and may change.
"""

from typing import TYPE_CHECKING

from halo_impact_detector.common.lazy_imports import lazy_names

if TYPE_CHECKING:
    from halo_rom.model.bundle import Bundle, Prediction, load_bundle

__all__ = ["Bundle", "Prediction", "load_bundle"]
__getattr__ = lazy_names(
    __name__,
    {"Bundle": "model.bundle", "Prediction": "model.bundle", "load_bundle": "model.bundle"},
)
