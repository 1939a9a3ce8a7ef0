"""Policy training, data collection, model fitting and stability analysis.

Only the names in `__all__` are public. Every submodule is private and may change.
"""

from typing import TYPE_CHECKING

from halo_impact_detector.lazy import lazy_names

if TYPE_CHECKING:
    from halo_train.notebook import fit_returns

__all__ = ["fit_returns"]
__getattr__ = lazy_names(__name__, {"fit_returns": "notebook"})
