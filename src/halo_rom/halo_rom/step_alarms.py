"""The signs that give a WARNING, each with one threshold to raise it and another to clear it."""

import math
from dataclasses import dataclass

from halo_rom.bundle import Bundle
from halo_rom.judgement import Judgement

UNFAMILIAR = "unlike the training data"
OUTSIDE_REGION = "outside the region of attraction"
OUTSIDE_ENVELOPE = "outside the envelope of the steady gait"
SURPRISING = "the step is far from its prediction"
LATE = "late step"

_REGION_LEVELS = {"raise": 1.0, "clear": 0.9}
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
        # The region and the prediction mean little for a state that the model cannot represent.
        self._by_rank = (self._unfamiliar, self._outside, self._surprising, self._late)
        self.longest_step = self._late.raise_above
        """Seconds after which a step is late."""
        self.clear()

    @property
    def reason(self) -> str | None:
        """The weightiest warning, if there is any."""
        alarms = self._by_rank if self._judged else (self._late,)
        return next((alarm.reason for alarm in alarms if alarm.raised), None)

    def on_step(self, judgement: Judgement, seconds: float) -> None:
        """Take in a step that took `seconds`, which is NaN for the first of a run."""
        self._unfamiliar.update(judgement.reconstruction_error)
        self._outside.update(judgement.ratio)
        self._surprising.update(judgement.surprise)
        self._late.update(seconds)
        self._judged = True

    def on_wait(self, seconds: float) -> None:
        """Take in that the present step has lasted `seconds` so far."""
        self._late.raised |= seconds > self.longest_step

    def clear(self) -> None:
        """End a run of steps. The next has to show that it is the model's gait."""
        for alarm in self._by_rank:
            alarm.raised = alarm is self._unfamiliar
        self._judged = False
