"""Runs a bundle's fall network over a stream of frames."""

from collections import deque

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.events import Frame
from halo_rom.model.bundle import Bundle
from halo_rom.monitor.fall.features import FEATURES_VERSION, HISTORY, FallFeatures, frame_rows
from halo_rom.monitor.judgement import Judgement


class FallNetwork:
    """Keeps the recent frames and the last touchdown, and gives the log-odds of a fall."""

    def __init__(self, bundle: Bundle, version: int) -> None:
        self._features, session = FallFeatures(bundle), bundle.session("fall")
        if (
            session is None
            or version != FEATURES_VERSION
            or session.get_inputs()[0].shape[1] != self._features.size
        ):
            raise HaloError(
                "The bundle's fall network is missing, or takes other inputs than this HALO makes. "
                "Build the bundle again with `halo build`."
            )
        self._session = session
        # The first run is slow, and a live monitor should not pay for it at its first frame.
        session.run(None, {"features": np.zeros((1, self._features.size), np.float32)})
        self._rows: deque[Array] = deque(maxlen=HISTORY)
        self.on_step(None)

    def forget(self) -> None:
        """Drop the frames seen so far."""
        self._rows.clear()

    def on_step(self, judgement: Judgement | None) -> None:
        """Take in the last touchdown, or None once the run of steps has ended."""
        self._step = self._features.of_step(judgement)[None]
        self._step_time = -np.inf if judgement is None else judgement.touchdown.time

    def on_frame(self, frame: Frame) -> None:
        """Take in a finite frame. The first one also stands for those before it."""
        self._rows.extend([frame_rows(frame)] * (1 if self._rows else HISTORY))
        self._time, self._swing = frame.time, frame.swing

    def log_odds(self) -> float:
        """Return the log-odds of a fall at the last frame."""
        waited = np.array([[self._time - self._step_time]])
        features = self._features(np.array([self._rows]), self._swing, waited, self._step)
        return float(self._session.run(None, {"features": features})[0][0, 0])
