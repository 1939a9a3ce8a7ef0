"""The fall network's inputs. Training and the monitor both make them here, from frames alone."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.events import Frame

FEATURES_VERSION = 2
HISTORY = 16
"""Frames that the network looks back over, the present one included."""
SPANS = ((0, 1), (1, 4), (4, 9), (9, HISTORY))
"""The ranges of age, in frames, that are averaged."""
_EXTRA_SIGNS = (1, -1, 1, 1, -1, 1, 1, -1, 1, 1, 1, -1)
"""How a mirror changes what `frame_rows` puts after the state."""
_LONGEST_WAIT = 1.0


def frame_rows(frames: Frame | Any) -> Array:
    """Return the (..., nx + 12) numbers of a frame, or of a record array of frames."""
    scalars = np.array([frames.tilt, frames.height, 2.0 * frames.swing - 1]).T
    return np.concatenate([frames.state, frames.swing_foot, frames.acceleration, scalars], axis=-1)


class FallFeatures:
    """Turns recent frames into one vector, as if the left foot swung.

    Args:
        index: (F, n) for each swing foot, the values that are read from a frame's state.
        sign: (F, n) what they are multiplied by.
    """

    def __init__(self, index: Array, sign: Array) -> None:
        extra = np.arange(-len(_EXTRA_SIGNS), 0)
        self._index = np.array([np.r_[row, extra] for row in index])
        self._sign = np.array(
            [np.r_[row, np.power(_EXTRA_SIGNS, foot)] for foot, row in enumerate(sign)]
        )
        if self._index.shape != self._sign.shape:
            raise ValueError("its network needs one sign for each input")
        self._weights = np.zeros((len(SPANS), HISTORY))
        for row, (young, old) in enumerate(SPANS):
            self._weights[row, HISTORY - old : HISTORY - young] = 1 / (old - young)
        self.feet, self.size = len(index), len(SPANS) * self._index.shape[1] + 1

    @classmethod
    def named(cls, network: Mapping[str, Any], state_names: Sequence[str]) -> "FallFeatures":
        """Return the features that a network's entry names, for states in any order."""
        index = [[state_names.index(name) for name in names] for names in network["inputs"]]
        return cls(np.array(index), np.array(network["signs"], float))

    def __call__(self, windows: Array, swing: int, waited: Array) -> Array:
        """Return (N, size) features of N moments with the same swing foot.

        Args:
            windows: (N, HISTORY, nx + 12) rows of frames, the oldest first.
            swing: the swing foot of the newest frames.
            waited: (N, 1) seconds since the last touchdown, infinite without one.
        """
        means = (self._weights @ windows)[..., self._index[swing]] * self._sign[swing]
        parts = [means.reshape(len(windows), -1), np.minimum(waited, _LONGEST_WAIT)]
        return np.concatenate(parts, axis=1, dtype=np.float32)

    def of_run(self, frames: Array, chosen: Array) -> Array:
        """Return the features at some indices of a table of unbroken, finite frames."""
        rows, time = frame_rows(frames.view(np.recarray)), frames["time"]
        padded = np.concatenate([rows[:1].repeat(HISTORY - 1, axis=0), rows])
        windows = sliding_window_view(padded, HISTORY, axis=0).swapaxes(1, 2)
        landed = np.r_[False, np.diff(frames["touchdowns"]) != 0]
        waited = time - np.maximum.accumulate(np.where(landed, time, -np.inf))
        result = np.empty((len(chosen), self.size), np.float32)
        for swing in np.unique(frames["swing"][chosen]):
            same = frames["swing"][chosen] == swing
            result[same] = self(windows[chosen[same]], swing, waited[chosen[same], None])
        return result
