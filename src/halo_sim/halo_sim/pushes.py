"""Random pushes."""

import numpy as np

from halo_impact_detector.arrays import Array
from halo_sim.system import System


def random_forces(system: System, sizes: Array, rng: np.random.Generator) -> Array:
    """Return (N, 3) forces of the given sizes in N, in directions uniform over the push axes."""
    direction = np.zeros((len(sizes), 3))
    direction[:, system.push_axes] = rng.standard_normal((len(sizes), len(system.push_axes)))
    return np.asarray(direction * (sizes / np.linalg.norm(direction, axis=1))[:, None])
