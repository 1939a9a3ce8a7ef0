"""The signs that give a WARNING, each with one threshold to raise it and another to clear it."""

import math
from dataclasses import dataclass

from halo_rom.model.bundle import Bundle
from halo_rom.monitor.judgement import Judgement, normalised_gap

UNFAMILIAR = "unlike the training data"
OUTSIDE_REGION = "outside the region of attraction"
OUTSIDE_ENVELOPE = "outside the envelope of the steady gait"
SURPRISING = "the step is far from its prediction"
LATE = "late step"

_REGION_LEVELS = {"raise": 1.0, "clear": 0.9}
_MOST_MISSES = 4
"""This many steps in a row that miss their prediction are another gait, not a disturbance."""
_NEVER = {"raise": math.inf, "clear": math.inf}


@dataclass
class _Alarm:
    reason: str
    raise_above: float
    clear_below: float
    raised: bool = False

    def update(self, value: float) -> None:
        self.raised = value > (self.clear_below if self.raised else self.raise_above)


class StepAlarms:
    """The warnings that stand after the steps seen so far."""

    def __init__(self, bundle: Bundle) -> None:
        def alarm(reason: str, name: str) -> _Alarm:
            entry = levels.get(name) or _NEVER
            return _Alarm(reason, float(entry["raise"]), float(entry["clear"]))

        levels = {"region": _REGION_LEVELS} | bundle.manifest.get("alarms", {})
        outside = OUTSIDE_ENVELOPE if bundle.region.method == "envelope" else OUTSIDE_REGION
        self._unfamiliar = alarm(UNFAMILIAR, "reconstruction")
        self._outside = alarm(outside, "region")
        self._surprising = alarm(SURPRISING, "surprise")
        self._late = alarm(LATE, "step_time")
        self._bundle = bundle
        self._misses = _MOST_MISSES
        self.longest_step = self._late.raise_above
        """Seconds after which a step is late."""
        self.clear()

    @property
    def reason(self) -> str | None:
        """The weightiest warning, if there is any."""
        # The region and the prediction mean little for a gait that the model does not know.
        ranked = [self._unfamiliar, self._outside] if self._judged else []
        if self._judged and not self.undecided:
            if self._misses >= _MOST_MISSES:
                return UNFAMILIAR
            ranked.append(self._surprising)
        return next((alarm.reason for alarm in (*ranked, self._late) if alarm.raised), None)

    def on_step(self, judgement: Judgement, seconds: float) -> None:
        """Take in a step that took `seconds`, which is NaN for the first of a run."""
        surprise, bundle, step = judgement.surprise, self._bundle, judgement.touchdown
        unpredicted = math.isnan(surprise)
        if unpredicted:
            steady = bundle.decode(bundle.region.z_star, step.foot)
            surprise = normalised_gap(bundle, step.state, steady, step.foot)
        self._unfamiliar.update(judgement.reconstruction_error)
        self._outside.update(judgement.ratio)
        self._surprising.update(surprise)
        self._late.update(seconds)
        self._misses = self._misses + 1 if self._surprising.raised else 0
        self._judged, self.undecided = True, unpredicted and self._surprising.raised

    def on_wait(self, seconds: float) -> None:
        """Take in that the present step has lasted `seconds` so far."""
        self._late.raised |= seconds > self.longest_step

    def clear(self) -> None:
        """End a run of steps. The next has to show that it is the model's gait."""
        self._unfamiliar.raised = self._surprising.raised = True
        self._outside.raised = self._late.raised = False
        self._judged, self._misses = False, _MOST_MISSES
        self.undecided = False
        """The last step had no prediction and is off the steady gait: a start, or another gait."""
