"""What the latent model makes of each touchdown."""

import math
from collections import deque
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.events import Touchdown
from halo_rom.model.bundle import HORIZON, Bundle, Prediction
from halo_rom.model.context import History
from halo_rom.monitor.stages import Stages, at_once

_nothing = partial(np.zeros, 0)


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
    deviation: Array = field(default_factory=_nothing)
    """(nx,) the state less that of the present gait, in normalised units and the state's order."""
    rows: Array = field(default_factory=_nothing)
    """(2, n) the touchdown's normalised row, and its departure from the present gait's."""
    context: Array = field(default_factory=_nothing)
    """(nc,) the present gait, as the landing foot sees it."""


class Judge:
    """Judges consecutive touchdowns, each in the context of the last few."""

    def __init__(self, bundle: Bundle, horizon: int = HORIZON) -> None:
        self._bundle, self._horizon = bundle, horizon
        self._expected: dict[int, Array] = {}
        self._past: deque[tuple[Array, int]] = deque(maxlen=bundle.info.context.history)
        self.forget()

    def forget(self) -> None:
        """Drop the context and the open predictions, because the run of steps has broken off."""
        self._expected.clear()
        self._past.clear()
        self._time = math.nan

    def __call__(self, touchdown: Touchdown) -> Judgement:
        """Judge a touchdown whose state is finite and of a size that the bundle takes."""
        return at_once(self.in_stages(touchdown))

    def in_stages(self, touchdown: Touchdown) -> Stages[Judgement]:
        """Do the same in stages of about equal cost. Finish one touchdown before the next."""
        bundle, model, foot = self._bundle, self._bundle.model, touchdown.foot
        if touchdown.after_gap:
            self.forget()
        feet, seconds, self._time = np.array([foot]), touchdown.time - self._time, touchdown.time
        rows = model.rows(bundle.select(touchdown.state)[None], feet, seconds)
        history = self._history(rows[0], foot)
        yield
        context = model.context(history)
        yield
        path = model.path(rows, feet, context, bundle.reach(self._horizon))
        yield
        forecast = model.forecast_along(path, rows, feet, context)
        yield
        prediction = bundle.prediction(forecast, history, touchdown.state, self._horizon)
        yield
        expected = self._expected.pop(foot, None)
        self._expected[int(forecast.feet[0, 1])] = forecast.rows[0, 1]
        row, latent, scaling = rows[0], forecast.latent[0, 0], bundle.normalisation
        departure, size = row - model.gait(feet, context)[0], len(scaling.scale)
        deviation = (scaling.sign[foot] * departure[:size])[scaling.index[foot]]
        ratio = float(bundle.region.ratio(latent)) if bundle.region.c_star > 0 else math.nan
        return Judgement(
            touchdown=touchdown,
            latent=latent,
            ratio=ratio,
            in_roa=ratio <= 1,
            reconstruction_error=state_gap(bundle, row - forecast.rows[0, 0]),
            surprise=math.nan if expected is None else state_gap(bundle, row - expected),
            prediction=prediction,
            deviation=bundle.widen(deviation, np.zeros(len(touchdown.state))),
            rows=np.array([row, departure]),
            context=context[0],
        )

    def _history(self, row: Array, foot: int) -> History:
        self._past.appendleft((row, foot))
        history = self._bundle.info.context.history
        rows, sides = np.zeros((1, history, len(row))), np.zeros((1, history))
        for slot, (earlier, side) in enumerate(self._past):
            rows[0, slot], sides[0, slot] = earlier, 1 if side == foot else -1
        return History(rows, sides, np.array([foot]))


def state_gap(bundle: Bundle, difference: Array) -> float:
    """Return the RMS over the state's values of the difference between two normalised rows."""
    gap = difference[: len(bundle.state_names)]
    return float(np.sqrt(gap @ gap / len(gap)))
