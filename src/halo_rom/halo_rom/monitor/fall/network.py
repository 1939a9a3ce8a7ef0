"""Runs a bundle's fall network over a stream of frames."""

import math
from collections import deque
from collections.abc import Mapping
from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.events import Frame
from halo_rom.model.bundle import Bundle
from halo_rom.monitor.fall.features import FEATURES_VERSION, HISTORY, FallFeatures, frame_rows
from halo_rom.monitor.judgement import Judgement

_OTHER_INPUTS = (
    "The bundle's fall network is missing, or takes other inputs than this HALO makes. "
    "Build the bundle again with `halo build`."
)


class FallNetwork:
    """Keeps the recent frames, and gives the log-odds of a fall."""

    def __init__(self, bundle: Bundle, features: FallFeatures) -> None:
        self._features, session = features, bundle.session("fall")
        self._rows: deque[Array] = deque(maxlen=HISTORY)
        self._time, self._swing, self._touchdowns, self._landed = 0.0, 0, 0, -math.inf
        blank = self._completed(np.zeros((1, features.size), np.float32))
        fits = session is not None and session.get_inputs()[0].shape[1] == blank.shape[1]
        if session is None or not fits or features.feet != len(bundle.feet):
            raise HaloError(_OTHER_INPUTS)
        self._session = session
        # The first run is slow, and a live monitor should not pay for it at its first frame.
        session.run(None, {"features": blank})

    def forget(self) -> None:
        """Drop the frames seen so far."""
        self._rows.clear()

    def on_step(self, judgement: Judgement | None) -> None:
        """Take in the last touchdown, or None once the run of steps has ended."""

    def on_frame(self, frame: Frame) -> None:
        """Take in a finite frame. The first one also stands for those before it."""
        if not self._rows:
            self._landed = -math.inf
        elif frame.touchdowns != self._touchdowns:
            self._landed = frame.time
        self._rows.extend([frame_rows(frame)] * (1 if self._rows else HISTORY))
        self._time, self._swing, self._touchdowns = frame.time, frame.swing, frame.touchdowns

    def log_odds(self) -> float:
        """Return the log-odds of a fall at the last frame."""
        waited = np.array([[self._time - self._last_touchdown()]])
        features = self._completed(self._features(np.array([self._rows]), self._swing, waited))
        return float(self._session.run(None, {"features": features})[0][0, 0])

    def _last_touchdown(self) -> float:
        return self._landed

    def _completed(self, features: Array) -> Array:
        return features


class _LatentFallNetwork(FallNetwork):
    """Features version 1, which end with what the latent model knows of the last touchdown."""

    def __init__(self, bundle: Bundle) -> None:
        self._z_star, scaling = bundle.region.z_star, bundle.normalisation
        self.on_step(None)
        super().__init__(bundle, FallFeatures(scaling.index, scaling.sign))

    def on_step(self, judgement: Judgement | None) -> None:
        if judgement is None:
            self._step, self._step_time = np.zeros(2 * len(self._z_star) + 4), -math.inf
            return
        latents = np.array([judgement.latent, judgement.prediction.latent[0]])
        errors = [judgement.ratio, judgement.reconstruction_error, judgement.surprise]
        offsets = np.arcsinh(latents - self._z_star).ravel()
        self._step = np.concatenate([offsets, np.log1p(np.nan_to_num(errors)), [1.0]])
        self._step_time = judgement.touchdown.time

    def _last_touchdown(self) -> float:
        return self._step_time

    def _completed(self, features: Array) -> Array:
        return np.concatenate([features, self._step[None]], axis=1, dtype=np.float32)


def needs_latent_model(entry: Mapping[str, Any]) -> bool:
    """Return whether a fall entry's network is tied to the model that it was trained beside."""
    return "network" in entry and entry["network"]["features_version"] == 1


def load_network(bundle: Bundle, entry: Mapping[str, Any]) -> FallNetwork | None:
    """Return the network of a bundle's fall entry, if it has one."""
    if "network" not in entry:
        return None
    if needs_latent_model(entry):
        return _LatentFallNetwork(bundle)
    if entry["network"]["features_version"] != FEATURES_VERSION:
        raise HaloError(_OTHER_INPUTS)
    return FallNetwork(bundle, FallFeatures.named(entry["network"], bundle.state_names))
