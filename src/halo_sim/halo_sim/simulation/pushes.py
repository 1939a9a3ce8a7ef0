"""Pushes: written by a user, or drawn at random."""

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_sim.systems.system import System


def parse_push(text: str) -> tuple[float, Array]:
    """Return the start in s and the (3,) world force in N of "FX,FY@T" or "FX,FY,FZ@T"."""
    force, _, start = text.partition("@")
    try:
        time, parts = float(start), [float(part) for part in force.split(",")]
    except ValueError:
        time, parts = np.nan, []
    if len(parts) not in (2, 3) or not 0 <= time < np.inf or not np.all(np.abs(parts) <= 1e5):
        raise HaloError(
            f"'{text}' is not a push. Write FX,FY@T, with forces up to 100000 N and the time in "
            "seconds, such as 200,0@3."
        )
    return time, np.array([*parts, 0.0][:3])


def random_forces(system: System, sizes: Array, rng: np.random.Generator) -> Array:
    """Return (N, 3) forces of the given sizes in N, in directions uniform over the push axes."""
    direction = np.zeros((len(sizes), 3))
    direction[:, system.push_axes] = rng.standard_normal((len(sizes), len(system.push_axes)))
    return np.asarray(direction * (sizes / np.linalg.norm(direction, axis=1))[:, None])
