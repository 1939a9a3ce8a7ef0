"""The live fall alarm's verdicts on a whole table of frames, at a fraction of its cost."""

from collections.abc import Iterator, Sequence

import numpy as np
import onnxruntime

from halo_impact_detector.common.arrays import Array
from halo_rom.monitor.fall.alarm import FallDecision
from halo_rom.monitor.fall.features import FallFeatures, frame_rows
from halo_rom.monitor.fall.rules import FallSigns
from halo_rom.monitor.monitor import LONGEST_GAP
from halo_train.fall_warning.warning import FallWarning

_LARGEST_VALUE = 1e6


class BatchAlarm:
    """The signs and the network run on all frames at once. The decision is the monitor's own.

    Args:
        warning: one that needs no latent model.
        state_names: of the frames that will be given.
        height: the base's usual height, m.
    """

    def __init__(self, warning: FallWarning, state_names: Sequence[str], height: float) -> None:
        self._signs, self._features = FallSigns(state_names), None
        self._decision = FallDecision(warning.entry, self._signs.names, height)
        if "network" in warning.entry:
            self._features = FallFeatures.named(warning.entry["network"], state_names)
            options = onnxruntime.SessionOptions()
            options.intra_op_num_threads = 1
            self._session = onnxruntime.InferenceSession(warning.network, options)

    def __call__(self, frames: Array) -> tuple[Array, Array]:
        """Return each frame's (N,) score, and whether it reads CRITICAL."""
        scores, critical = np.full(len(frames), -np.inf), np.zeros(len(frames), bool)
        decision, names = self._decision, self._signs.names
        decision.reset()
        for rows in unbroken_runs(frames):
            run = frames[rows]
            columns = (run["time"], self._signs.of_table(run), run["supported"], self._odds(run))
            decision.forget()
            for row, time, signs, supported, odds in zip(
                rows, *(column.tolist() for column in columns), strict=True
            ):
                named = dict(zip(names, signs, strict=True))
                decision.decide(time, named, supported, odds.__float__)
                scores[row], critical[row] = decision.score, decision.reason is not None
        return scores, critical

    def _odds(self, run: Array) -> Array:
        if self._features is None:
            return np.zeros(len(run))
        features = self._features.of_run(run, np.arange(len(run)))
        return np.asarray(self._session.run(None, {"features": features})[0][:, 0])


def unbroken_runs(frames: Array) -> Iterator[Array]:
    """Yield the indices of each run of frames with no gap, and none that a monitor refuses."""
    if len(frames):
        sizes = np.abs(frame_rows(frames.view(np.recarray))).max(axis=1)
        usable = np.flatnonzero(sizes < _LARGEST_VALUE)
        breaks = (np.diff(usable) > 1) | (np.diff(frames["time"][usable]) > LONGEST_GAP)
        yield from filter(len, np.split(usable, np.flatnonzero(breaks) + 1))
