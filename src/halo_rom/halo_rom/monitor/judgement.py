"""What the latent model makes of each touchdown."""

import math
from dataclasses import dataclass

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.events import Touchdown
from halo_rom.model.bundle import HORIZON, Bundle, Prediction


@dataclass(frozen=True)
class Judgement:
    """One touchdown, seen through the bundle."""

    touchdown: Touchdown
    latent: Array
    """(nz,)"""
    ratio: float
    """V/c*. NaN if the bundle has no region."""
    in_roa: bool
    reconstruction_error: float
    """RMS gap between the state and its decoded latent state, in normalised units."""
    surprise: float
    """RMS gap between the state and its one-step prediction. NaN if none was made."""
    prediction: Prediction
    deviation: Array | None = None
    """(nx,) the state less that of the steady gait, in normalised units and the state's order."""


class Judge:
    """Judges consecutive touchdowns, each against the prediction made from an earlier one."""

    def __init__(self, bundle: Bundle, horizon: int = HORIZON) -> None:
        self._bundle, self._horizon = bundle, horizon
        self._expected: dict[int, Array] = {}

    def forget(self) -> None:
        """Drop the open predictions, because the run of steps has broken off."""
        self._expected.clear()

    def __call__(self, touchdown: Touchdown) -> Judgement:
        """Judge a touchdown whose state is finite and of the bundle's size."""
        bundle, state, foot = self._bundle, touchdown.state, touchdown.foot
        if touchdown.after_gap:
            self.forget()
        latent = bundle.encode(state, foot)
        prediction = bundle.predict_latent(latent, foot, self._horizon)
        expected = self._expected.pop(foot, None)
        self._expected[int(prediction.feet[0])] = prediction.states[0]
        ratio = float(bundle.region.ratio(latent)) if bundle.region.c_star > 0 else math.nan
        return Judgement(
            touchdown=touchdown,
            latent=latent,
            ratio=ratio,
            in_roa=ratio <= 1,
            reconstruction_error=normalised_gap(bundle, state, bundle.decode(latent, foot), foot),
            surprise=math.nan
            if expected is None
            else normalised_gap(bundle, state, expected, foot),
            prediction=prediction,
            deviation=(state - bundle.decode(bundle.region.z_star, foot))
            / bundle.normalisation.scale[bundle.normalisation.index[foot]],
        )


def normalised_gap(bundle: Bundle, state: Array, other: Array, foot: int) -> float:
    """Return the RMS gap between two (nx,) pre-impact states of one foot, in normalised units."""
    gap = (state - other)[bundle.normalisation.index[foot]] / bundle.normalisation.scale
    return float(np.sqrt(gap @ gap / len(gap)))
