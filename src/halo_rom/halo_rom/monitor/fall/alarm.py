"""The decision for CRITICAL: one score from the network and the rules, against one threshold."""

import math

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.events import Frame
from halo_rom.model.bundle import Bundle
from halo_rom.monitor.fall.network import FallNetwork
from halo_rom.monitor.fall.rules import REASONS, FallSigns, default_entry, usual_height

PREDICTED = "a fall is predicted"
DOWN = "the robot is down"
CALM_SECONDS = 0.5
"""How long the score must stay under the clearing threshold."""
_FIRST_FRAMES = 8
_DOWN_TILT = 1.3
_DOWN_HEIGHT = 0.4
"""As a share of the usual height."""
_DOWN_SECONDS = 1.0
"""A robot that lies this long is CRITICAL, however high calibration has set the threshold."""


class FallAlarm:
    """Each sign is scaled to be 0 at its quiet value and 1 at its limit. The largest counts."""

    def __init__(self, bundle: Bundle) -> None:
        entry = bundle.manifest.get("alarms", {}).get("fall") or default_entry(bundle)
        self._signs, self._down_height = FallSigns(bundle.state_names), usual_height(bundle)
        self._down_height *= _DOWN_HEIGHT
        self.network: FallNetwork | None = None
        try:
            self.method = str(entry["method"])
            self._raise, self._clear = float(entry["raise"]), float(entry["clear"])
            self._rules = {name: _scale(rule) for name, rule in entry["rules"].items()}
            if not self._rules or not set(self._rules) <= set(self._signs.names):
                raise ValueError(f"its rules must be among {', '.join(self._signs.names)}")
            if not -math.inf < self._clear <= self._raise:
                raise ValueError("it must clear at or below where it is raised")
            if "network" in entry:
                self._network_scale = _scale(entry["network"])
                self.network = FallNetwork(bundle, entry["network"]["features_version"])
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise HaloError(
                f"The bundle's fall alarm is damaged ({error!r}). Copy it again, or fit it again."
            ) from error
        self.reset()

    def reset(self) -> None:
        """Return to the state before the first frame."""
        self.reason: str | None = None
        """Why the alarm stands, or None."""
        self.forget()

    def forget(self) -> None:
        """Drop the history after a break in the data. An alarm stands until data clears it."""
        self.score, self.probability, self._calm_since = -math.inf, math.nan, math.inf
        self._frames, self._down_since = 0, math.inf
        if self.network is not None:
            self.network.forget()

    def update(self, frame: Frame) -> None:
        """Take in a finite frame."""
        signs, self._frames = self._signs(frame), self._frames + 1
        # A robot on a gantry may do what it likes with its legs, and it takes the detector a
        # moment to tell that a robot hangs.
        grounded = frame.supported and self._frames > _FIRST_FRAMES
        heard = signs if grounded else ("tilt", "sink") if self.reason == DOWN else ("tilt",)
        scores = {
            REASONS[name]: (signs[name] - quiet) / span if name in heard else -math.inf
            for name, (quiet, span) in self._rules.items()
        }
        if self.network is not None:
            self.network.on_frame(frame)
            self.probability = 0.0 if grounded else math.nan
            # A network can say anything of a pose that it never saw, so it is asked only while
            # some physical sign is past its quiet value.
            if grounded and max(scores.values()) > 0:
                odds, (quiet, span) = self.network.log_odds(), self._network_scale
                self.probability = 0.5 + 0.5 * math.tanh(odds / 2)
                scores[PREDICTED] = (odds - quiet) / span
        cause = max(scores, key=scores.__getitem__)
        self.score = scores[cause]
        if self.reason is None and self.score > self._raise:
            self.reason = cause
        down = frame.tilt > _DOWN_TILT or ("sink" in heard and frame.height < self._down_height)
        self._down_since = min(self._down_since, frame.time) if down else math.inf
        if self.reason is not None or frame.time - self._down_since >= _DOWN_SECONDS:
            self._hold(frame, down)

    def _hold(self, frame: Frame, down: bool) -> None:
        if down:
            self.reason, self._calm_since = DOWN, math.inf
        elif self.score > self._clear:
            self._calm_since = math.inf
        else:
            self._calm_since = min(self._calm_since, frame.time)
            if frame.time - self._calm_since >= CALM_SECONDS:
                self.reason, self._calm_since = None, math.inf


def _scale(rule: dict[str, float]) -> tuple[float, float]:
    quiet, limit = float(rule["quiet"]), float(rule["limit"])
    if not -math.inf < quiet < limit < math.inf:
        raise ValueError("each limit must lie above its quiet value")
    return quiet, limit - quiet
