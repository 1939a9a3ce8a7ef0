"""Many touchdowns at once, as a monitor with this bundle would see them one by one."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_rom.model.bundle import HORIZON, Bundle
from halo_rom.model.context import History
from halo_rom.model.gait_model import Forecast
from halo_rom.model.landings import Landings
from halo_train.rollouts.record import Trial
from halo_train.rom.returns import Returns, find_returns
from halo_train.rom.scaling import normalised_rows

_CHUNK = 4096


class View:
    """Each array has one row for each of the returns."""

    def __init__(self, bundle: Bundle, returns: Returns) -> None:
        self.bundle, self.returns, self._model = bundle, returns, bundle.model
        self.rows = normalised_rows(returns, bundle.info.rows)
        if bundle.info.adaptation is not None:
            self.rows -= bundle.info.adaptation.origin[returns.foot]

    @classmethod
    def of(cls, bundle: Bundle, trials: Sequence[Trial], skip: int = 0) -> "View":
        """View trials of any robot that the bundle fits."""
        own = [trial.with_states(bundle.select(trial.touchdowns["state"])) for trial in trials]
        feet, stride = len(bundle.feet), bundle.steps_per_return
        return cls(bundle, find_returns(own, feet, stride, skip, bundle.model.soles))

    @cached_property
    def context(self) -> Array:
        """The (N, nc) contexts."""
        parts = chunks(np.arange(len(self.rows)))
        return np.concatenate([self._model.context(self.history(part)) for part in parts])

    @cached_property
    def latent(self) -> Array:
        """The (N, nz) latent states."""
        return self._model.encode(self.rows, self.returns.foot, self.context)

    @cached_property
    def rebuilt(self) -> Array:
        """(N, n) the rows, encoded and decoded."""
        return self._model.decode(self.latent, self.returns.foot, self.context)

    @cached_property
    def departure(self) -> Array:
        """(N, n) from the gait of each one's context."""
        return self.rows - self._model.gait(self.returns.foot, self.context)

    def history(self, starts: Array) -> History:
        """Return the touchdowns that led up to those with these indices."""
        index, sides = self.returns.history(starts, self.bundle.info.context.history)
        return History(self.rows[index], sides, self.returns.foot[starts])

    def landings(self, starts: Array) -> Landings:
        """Predict the nine landings after the returns with these indices."""
        parts = (
            self.bundle.landings(self.forecast(part, HORIZON), self.history(part))
            for part in chunks(starts)
        )
        return Landings(*map(np.concatenate, zip(*parts, strict=True)))

    def forecast(self, starts: Array, steps: int) -> Forecast:
        """Predict from the returns with these indices."""
        feet = self.returns.foot[starts]
        return self._model.forecast(self.rows[starts], feet, self.context[starts], steps)

    def gap(self, difference: Array) -> Array:
        """Return the RMS over the state's values of (..., n) differences between rows."""
        return rms(difference[..., : len(self.bundle.state_names)])

    def signs(self) -> dict[str, Array]:
        """Return what the monitor holds against each threshold, by the sign's name."""
        returns, stride = self.returns, self.bundle.steps_per_return
        earlier = np.arange(len(self.rows)) - stride
        ahead = self.forecast(earlier.clip(0), 1)
        predicted = (returns.past >= stride) & (ahead.feet[:, 1] == returns.foot)
        missed = np.where(predicted[:, None], self.rows - ahead.rows[:, 1], self.departure)
        return {
            "reconstruction": self.gap(self.rows - self.rebuilt),
            "surprise": self.gap(missed),
            "step_time": returns.step_time,
        }


def chunks(indices: Array) -> list[Array]:
    """Split indices into parts whose histories and forecasts take little memory."""
    return np.array_split(indices, 1 + len(indices) // _CHUNK)


def rms(error: Array) -> Array:
    """Return the root mean square over the last axis."""
    return np.asarray(np.sqrt(np.square(error).mean(axis=-1)))
