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
from halo_rom.monitor.stages import Deferred, Stages, at_once

_nothing = partial(np.zeros, 0)
_RETURNS_A_STAGE = 5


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
    forecast: Deferred[Prediction]
    """The status does not need it, and so need not wait for it."""
    deviation: Array = field(default_factory=_nothing)
    """(nx,) the state less that of the present gait, in normalised units and the state's order."""
    rows: Array = field(default_factory=_nothing)
    """(2, n) the touchdown's normalised row, and its departure from the present gait's."""
    context: Array = field(default_factory=_nothing)
    """(nc,) the present gait, as the landing foot sees it."""

    @property
    def prediction(self) -> Prediction:
        """The returns that follow."""
        return self.forecast.result()


class Judge:
    """Judges consecutive touchdowns, each in the context of the last few."""

    def __init__(self, bundle: Bundle) -> None:
        self._bundle = bundle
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
        latent = model.encode(rows, feet, context)
        path = [latent, model.advance(latent, context)]
        # One pass decodes this touchdown, the next return, and the present gait.
        sides = np.array([foot, (foot + bundle.steps_per_return) % len(bundle.feet), foot])
        views = model.contexts_along(context, 2)[0]
        rebuilt, ahead, gait = model.decode(np.vstack([*path, bundle.region.z_star]), sides, views)
        yield
        expected = self._expected.pop(foot, None)
        self._expected[int(sides[1])] = ahead
        row, latent, scaling = rows[0], latent[0], bundle.normalisation
        departure, size = row - gait, len(scaling.scale)
        deviation = (scaling.sign[foot] * departure[:size])[scaling.index[foot]]
        ratio = float(bundle.region.ratio(latent)) if bundle.region.c_star > 0 else math.nan
        return Judgement(
            touchdown=touchdown,
            latent=latent,
            ratio=ratio,
            in_roa=ratio <= 1,
            reconstruction_error=state_gap(bundle, row - rebuilt),
            surprise=math.nan if expected is None else state_gap(bundle, row - expected),
            forecast=Deferred(self._predict(path, rows, context, history, touchdown.state)),
            deviation=bundle.widen(deviation, np.zeros(len(touchdown.state))),
            rows=np.array([row, departure]),
            context=context[0],
        )

    def _predict(
        self, path: list[Array], rows: Array, context: Array, history: History, state: Array
    ) -> Stages[Prediction]:
        bundle, model = self._bundle, self._bundle.model
        while len(path) <= HORIZON:
            path.append(model.advance(path[-1], context))
            if len(path) % _RETURNS_A_STAGE == 0:
                yield
        forecast = model.forecast_along(np.stack(path, axis=1), rows, history.feet, context)
        yield
        return bundle.prediction(forecast, history, state, HORIZON)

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
