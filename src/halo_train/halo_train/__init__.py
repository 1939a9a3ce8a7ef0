"""Policy training, data collection, model fitting and stability analysis.

Only the names in `__all__` are public. Every submodule is private and may change.
"""

import os
from typing import TYPE_CHECKING

from halo_impact_detector.common.lazy_imports import lazy_names

if TYPE_CHECKING:
    from halo_train.workflows.fit_arrays import fit_returns

# By default torch's threads spin for milliseconds while they wait for one another, on cores that
# the thread they wait for needs whenever anything else runs. This must precede torch's import.
os.environ.setdefault("GOMP_SPINCOUNT", "3000")

__all__ = ["fit_returns"]
__getattr__ = lazy_names(__name__, {"fit_returns": "workflows.fit_arrays"})
