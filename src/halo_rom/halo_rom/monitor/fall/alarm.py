"""The decision for CRITICAL: one score from the network and the rules, against one threshold."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.events import Frame
from halo_rom.model.bundle import Bundle
from halo_rom.monitor.fall.network import load_network
from halo_rom.monitor.fall.rules import REASONS, FallSigns, fall_entry, usual_height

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


class FallDecision:
    """Each sign is scaled to be 0 at its quiet value and 1 at its limit. The largest counts.

    Args:
        entry: the manifest's fall entry.
        signs: the names of the signs that frames give.
        height: the base's usual height, m.

    Raises:
        KeyError, TypeError, ValueError or AttributeError: the entry is damaged.
    """

    def __init__(self, entry: Mapping[str, Any], signs: Sequence[str], height: float) -> None:
        self._down_height = _DOWN_HEIGHT * height
        self.method = str(entry["method"])
        self._raise, self._clear = float(entry["raise"]), float(entry["clear"])
        self._rules = {name: _scale(rule) for name, rule in entry["rules"].items()}
        if not self._rules or not set(self._rules) <= set(signs):
            raise ValueError(f"its rules must be among {', '.join(signs)}")
        if not -math.inf < self._clear <= self._raise:
            raise ValueError("it must clear at or below where it is raised")
        self._network_scale = _scale(entry["network"]) if "network" in entry else None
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

    def decide(
        self,
        time: float,
        signs: Mapping[str, float],
        supported: bool,
        log_odds: Callable[[], float],
    ) -> None:
        """Take in one frame's signs. `log_odds` asks the network, and is called only if needed."""
        self._frames += 1
        # A robot on a gantry may do what it likes with its legs, and it takes the detector a
        # moment to tell that a robot hangs.
        grounded = supported and self._frames > _FIRST_FRAMES
        heard = signs if grounded else ("tilt", "sink") if self.reason == DOWN else ("tilt",)
        scores = {
            REASONS[name]: (signs[name] - quiet) / span if name in heard else -math.inf
            for name, (quiet, span) in self._rules.items()
        }
        if self._network_scale is not None:
            self.probability = 0.0 if grounded else math.nan
            # A network can say anything of a pose that it never saw, so it is asked only while
            # some physical sign is past its quiet value.
            if grounded and max(scores.values()) > 0:
                odds, (quiet, span) = log_odds(), self._network_scale
                self.probability = 0.5 + 0.5 * math.tanh(odds / 2)
                scores[PREDICTED] = (odds - quiet) / span
        cause = max(scores, key=scores.__getitem__)
        self.score = scores[cause]
        if self.reason is None and self.score > self._raise:
            self.reason = cause
        sunk = "sink" in heard and -signs["sink"] < self._down_height
        down = signs["tilt"] > _DOWN_TILT or sunk
        self._down_since = min(self._down_since, time) if down else math.inf
        if self.reason is not None or time - self._down_since >= _DOWN_SECONDS:
            self._hold(time, down)

    def _hold(self, time: float, down: bool) -> None:
        if down:
            self.reason, self._calm_since = DOWN, math.inf
        elif self.score > self._clear:
            self._calm_since = math.inf
        else:
            self._calm_since = min(self._calm_since, time)
            if time - self._calm_since >= CALM_SECONDS:
                self.reason, self._calm_since = None, math.inf


class FallAlarm(FallDecision):
    """A bundle's fall warning, over a stream of frames."""

    def __init__(self, bundle: Bundle) -> None:
        entry, self._signs = fall_entry(bundle), FallSigns(bundle.state_names)
        try:
            self.network = load_network(bundle, entry)
            super().__init__(entry, self._signs.names, usual_height(bundle))
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise HaloError(
                f"The bundle's fall alarm is damaged ({error!r}). Copy it again, or fit it again."
            ) from error

    def forget(self) -> None:
        """Drop the network's frames too."""
        super().forget()
        if self.network is not None:
            self.network.forget()

    def update(self, frame: Frame) -> None:
        """Take in a finite frame."""
        if self.network is not None:
            self.network.on_frame(frame)
        self.decide(frame.time, self._signs(frame), frame.supported, self._log_odds)

    def _log_odds(self) -> float:
        assert self.network is not None
        return self.network.log_odds()


def _scale(rule: dict[str, float]) -> tuple[float, float]:
    quiet, limit = float(rule["quiet"]), float(rule["limit"])
    if not -math.inf < quiet < limit < math.inf:
        raise ValueError("each limit must lie above its quiet value")
    return quiet, limit - quiet
