"""A region of the latent space: an ellipsoid around the gait's fixed point."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array

METHODS = ("proved", "searched", "sampled", "envelope", "none")


@dataclass(frozen=True)
class Region:
    """The latent states z with V(z) = (z - z*)' P (z - z*) <= c*."""

    z_star: Array
    """(nz,) the fixed point, or with no fixed point the centre of the data."""
    P: Array
    """(nz, nz) positive definite."""
    c_star: float
    """0 where there is no region."""
    method: str
    """How c* was obtained. An "envelope" encloses a steady gait and says nothing of attraction."""
    note: str = ""
    """What a user should know, such as why there is no region."""
    details: dict[str, Any] = field(default_factory=dict)
    """JSON values: other estimates of c*, eigenvalues, the proof's outcome."""

    def value(self, latent: Array) -> Array:
        """Return V of (..., nz) latent states."""
        offset = latent - self.z_star
        return np.asarray((offset @ self.P * offset).sum(axis=-1))

    def ratio(self, latent: Array) -> Array:
        """Return V / c*, which is at most 1 inside, and infinite where there is no region."""
        value = self.value(latent)
        return value / self.c_star if self.c_star > 0 else np.full_like(value, np.inf)

    def sample(self, count: int, rng: np.random.Generator, *, boundary: bool = False) -> Array:
        """Return (count, nz) states uniform in the region, or on its boundary."""
        size = len(self.z_star)
        ball = rng.standard_normal((count, size))
        ball /= np.linalg.norm(ball, axis=1, keepdims=True)
        if not boundary:
            ball *= rng.random((count, 1)) ** (1 / size)
        stretch = np.sqrt(self.c_star) * np.linalg.inv(np.linalg.cholesky(self.P))
        return np.asarray(self.z_star + ball @ stretch)

    def to_json(self) -> dict[str, Any]:
        """Return the manifest's entry."""
        return {
            "z_star": self.z_star.tolist(),
            "P": self.P.tolist(),
            "c_star": float(self.c_star),
            "c_star_method": self.method,
            "note": self.note,
            "details": self.details,
        }

    @classmethod
    def from_json(cls, entry: dict[str, Any]) -> "Region":
        """Read what `to_json` wrote. Raises ValueError if it is no ellipsoid."""
        z_star, shape = np.array(entry["z_star"], float), np.array(entry["P"], float)
        level, method = float(entry["c_star"]), entry["c_star_method"]
        if shape.shape != 2 * z_star.shape or not np.isfinite([*z_star, *shape.flat, level]).all():
            raise ValueError("z_star, P and c_star must be finite and of one size")
        if np.linalg.eigvalsh(shape + shape.T).min() <= 0 or level < 0 or method not in METHODS:
            raise ValueError("P must be positive definite, c_star at least 0, its method known")
        return cls(z_star, shape, level, method, entry.get("note", ""), entry.get("details", {}))
