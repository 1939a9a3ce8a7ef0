"""The fall network's inputs. Training and the monitor both make them here."""

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.events import Frame
from halo_rom.model.bundle import Bundle
from halo_rom.monitor.judgement import Judgement

FEATURES_VERSION = 1
HISTORY = 16
"""Frames that the network looks back over, the present one included."""
_SPANS = ((0, 1), (1, 4), (4, 9), (9, HISTORY))
"""The ranges of age, in frames, that are averaged."""
_EXTRA_SIGNS = (1, -1, 1, 1, -1, 1, 1, -1, 1, 1, 1, -1)
"""How a mirror changes what `frame_rows` puts after the state."""
_LONGEST_WAIT = 1.0


def frame_rows(frames: Frame) -> Array:
    """Return the (..., nx + 12) numbers of a frame, or of a record array of frames."""
    scalars = np.array([frames.tilt, frames.height, 2.0 * frames.swing - 1]).T
    return np.concatenate([frames.state, frames.swing_foot, frames.acceleration, scalars], axis=-1)


class FallFeatures:
    """Turns recent frames and the last touchdown into one vector, as if the left foot swung."""

    def __init__(self, bundle: Bundle) -> None:
        self._bundle = bundle
        scaling, size = bundle.normalisation, len(bundle.state_names)
        extra = np.arange(size, size + len(_EXTRA_SIGNS))
        self._index = np.array([np.r_[index, extra] for index in scaling.index])
        self._sign = np.array(
            [np.r_[sign, np.power(_EXTRA_SIGNS, foot)] for foot, sign in enumerate(scaling.sign)]
        )
        self._weights = np.zeros((len(_SPANS), HISTORY))
        for row, (young, old) in enumerate(_SPANS):
            self._weights[row, HISTORY - old : HISTORY - young] = 1 / (old - young)
        self.step_size = 2 * len(bundle.region.z_star) + 4
        """The length of what `of_step` returns. It ends the feature vector."""
        self.size = len(_SPANS) * self._index.shape[1] + 1 + self.step_size

    def of_step(self, judgement: Judgement | None) -> Array:
        """Return what the latent model knows of the last touchdown, or zeros without one."""
        if judgement is None:
            return np.zeros(self.step_size)
        latents = np.array([judgement.latent, judgement.prediction.latent[0]])
        errors = np.nan_to_num(
            [judgement.ratio, judgement.reconstruction_error, judgement.surprise]
        )
        offsets = np.arcsinh(latents - self._bundle.region.z_star)
        return np.concatenate([offsets.ravel(), np.log1p(errors), [1.0]])

    def __call__(self, windows: Array, swing: int, waited: Array, steps: Array) -> Array:
        """Return (N, size) features of N moments with the same swing foot.

        Args:
            windows: (N, HISTORY, nx + 12) rows of frames, the oldest first.
            swing: the swing foot of the newest frames.
            waited: (N, 1) seconds since the last touchdown, infinite without one.
            steps: (N, step_size) from `of_step`.
        """
        means = (self._weights @ windows)[..., self._index[swing]] * self._sign[swing]
        parts = [means.reshape(len(windows), -1), np.minimum(waited, _LONGEST_WAIT), steps]
        return np.concatenate(parts, axis=1, dtype=np.float32)
