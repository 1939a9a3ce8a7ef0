"""Where and when the next steps land, and how sure that is.

The latent model's steps, chained, give a first guess. It is good after a push, and too coarse for
a calm walk, where repeating the last stride is good to a centimetre. A small network sees both
guesses and the last touchdowns. It blends and corrects the guesses, and gives their error radii.
"""

from typing import NamedTuple

import numpy as np
import onnxruntime

from halo_impact_detector.common.arrays import Array
from halo_rom.model.context import STEP_SIZE, History
from halo_rom.model.gait_model import Forecast, GaitModel
from halo_rom.model.legs import STEP_SIGNS, chain_steps
from halo_rom.model.manifest import HORIZON, Manifest

UNITS = np.outer(np.arange(1, HORIZON + 1) ** 0.8, [0.02, 0.02, 0.02, 0.01])
"""(9, 4) a typical error of each landing's x, y, yaw and time. The network works in these."""
OUTPUTS = 7
"""For each landing: the first guess's share, four corrections, and the logs of the two radii."""
_INPUT_LIMIT = 6.0


class Landings(NamedTuple):
    """K landings after each of N touchdowns."""

    poses: Array
    """(N, K, 4) x, y and yaw in the touchdown's section frame, and seconds after it."""
    radii: Array
    """(N, K, 2) the m and the s within which 90% come. NaN where they are not calibrated."""


class LandingModel:
    """Refines a forecast's landings. Without a network, they stay as they are."""

    def __init__(
        self, info: Manifest, model: GaitModel, session: onnxruntime.InferenceSession | None
    ) -> None:
        self._info, self._model, self._session = info, model, session

    def __call__(self, forecast: Forecast, history: History) -> Landings:
        """Return the landings of a forecast of nine steps or more."""
        assert forecast.landings is not None
        poses, info = forecast.landings.copy(), self._info
        near, repeated = poses[:, :HORIZON], self.repeated(history)
        radii = np.full((*poses.shape[:2], 2), np.nan)
        if self._session is not None:
            features, gap = self.features(near, repeated, history)
            output = self._session.run(None, {"features": features})[0]
            output = output.reshape(len(poses), HORIZON, OUTPUTS).clip(-30, 30)
            change = gap * (1 - output[..., :1].clip(0, 1)) + output[..., 1:5]
            near += change * UNITS * mirror_signs(history.feet)
            radii[:, :HORIZON] = np.exp(output[..., 5:]) * UNITS[:, ::3] * info.radius_factors
        if info.adaptation is not None and info.adaptation.landings is not None:
            terms = adaptation_terms(near, repeated)[..., None, :]
            near += (terms @ info.adaptation.landings[history.feet])[..., 0, :]
        poses[:, HORIZON:] += near[:, -1:] - forecast.landings[:, HORIZON - 1 : HORIZON]
        return Landings(poses, radii)

    def repeated(self, history: History) -> Array:
        """Return the (N, 9, 4) landings of the last two steps, taken again and again."""
        # The mean step stands in where the other foot's touchdown is missing.
        rows = history.rows[:, :2] * (history.sides[:, :2] == [1, -1])[..., None]
        feet = (history.feet[:, None] + np.arange(2)) % 2
        steps = self._model.physical(rows, feet)[:, np.arange(HORIZON + 1) % 2, -STEP_SIZE:]
        return np.dstack([chain_steps(steps[..., :3])[:, 1:], steps[:, 1:, 3].cumsum(axis=1)])

    def features(self, chained: Array, repeated: Array, history: History) -> tuple[Array, Array]:
        """Return the network's inputs, and the (N, 9, 4) way between the guesses in its units."""
        gap = (repeated - chained) * mirror_signs(history.feet) / UNITS
        parts = [self._info.context.inputs(*history), gap[:, ::2].reshape(len(gap), -1) / 3]
        inputs = np.concatenate(parts, axis=1, dtype=np.float32)
        return inputs.clip(-_INPUT_LIMIT, _INPUT_LIMIT), gap

    def usual_history(self, rows: Array, feet: Array) -> History:
        """Return a walk in the usual gait that ends in each of the (N, n) rows."""
        back = np.arange(self._info.context.history)
        earlier = (feet[:, None] + back) % 2
        past = self._model.gait(earlier, self._info.usual_context[earlier])
        past[:, 0] = rows
        return History(past, np.tile(1 - 2 * (back % 2), (len(feet), 1)), feet)


def mirror_signs(feet: Array) -> Array:
    """Return (N, 1, 4) factors that show landings as if a left foot had just come down."""
    return np.asarray(np.power(STEP_SIGNS, feet[:, None, None]))


def adaptation_terms(predicted: Array, repeated: Array) -> Array:
    """Return the (N, 9, 9) terms that an adaptation's correction of each landing is linear in."""
    return np.dstack([np.ones(predicted.shape[:2]), predicted, repeated - predicted])
