"""Brings the pre-impact states of either foot to one side and one scale."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_rom.model.legs import STEP_SIGNS


@dataclass(frozen=True)
class Normalisation:
    """y = (sign[foot] * x[index[foot]] - mean[foot]) / scale.

    The right foot's row mirrors its states. Each foot has its own mean, so that a gait with a limp
    still has a single fixed point.
    """

    index: Array
    """(F, nx) permutations that are their own inverse."""
    sign: Array
    """(F, nx)"""
    mean: Array
    """(F, nx)"""
    scale: Array
    """(nx,)"""

    def apply(self, states: Array, feet: Array | int) -> Array:
        """Normalise (..., nx) states of the (...,) feet that land."""
        mirrored = self.sign[feet] * self._permuted(states, feet)
        return np.asarray((mirrored - self.mean[feet]) / self.scale)

    def undo(self, normalised: Array, feet: Array | int) -> Array:
        """Return the states that `apply` maps to `normalised`."""
        mirrored = self.sign[feet] * (normalised * self.scale + self.mean[feet])
        return self._permuted(mirrored, feet)

    def _permuted(self, values: Array, feet: Array | int) -> Array:
        first = np.equal(feet, 0)[..., None]
        return np.where(first, values[..., self.index[0]], values[..., self.index[-1]])

    def with_step(self, mean: Array, scale: Array) -> "Normalisation":
        """Return the normalisation of states followed by steps of (F, 4) means and (4,) scales."""
        size, feet = len(self.scale), np.arange(len(self.index))[:, None]
        places = np.tile(size + np.arange(len(STEP_SIGNS)), (len(feet), 1))
        added = (places, np.power(STEP_SIGNS, feet), mean, scale)
        names = (field.name for field in fields(self))
        parts = zip(names, added, strict=True)
        return self.from_json({n: np.hstack([getattr(self, n), more]) for n, more in parts})

    def to_json(self) -> dict[str, Any]:
        """Return the manifest's entry."""
        return {field.name: getattr(self, field.name).tolist() for field in fields(self)}

    @classmethod
    def from_json(cls, entry: dict[str, Any]) -> "Normalisation":
        """Read what `to_json` wrote. Raises ValueError if the parts do not fit together."""
        sign, mean, scale = (np.array(entry[name], float) for name in ("sign", "mean", "scale"))
        index = np.array(entry["index"], int)
        fits = index.shape == sign.shape == mean.shape == (len(index), len(scale))
        if not (fits and (np.sort(index) == np.arange(len(scale))).all()):
            raise ValueError("the normalisation's parts differ in size")
        if not ((scale > 0).all() and np.isfinite(mean * sign / scale).all()):
            raise ValueError("the normalisation is not finite")
        return cls(index, sign, mean, scale)
