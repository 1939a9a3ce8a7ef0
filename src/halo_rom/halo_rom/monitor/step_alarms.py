"""The signs that give a WARNING, each with one threshold to raise it and another to clear it."""

import math
from dataclasses import dataclass

from halo_rom.model.bundle import Bundle
from halo_rom.model.manifest import Levels
from halo_rom.monitor.faults import FaultAlarm
from halo_rom.monitor.judgement import Judgement, state_gap

UNFAMILIAR = "unlike the training data"
OUTSIDE_REGION = "outside the region of attraction"
OUTSIDE_ENVELOPE = "outside the envelope of the steady gait"
SURPRISING = "the step is far from its prediction"
LATE = "late step"
RECOVERING = "recovering: too few good steps since the last warning"

_MOST_MISSES = 4
"""This many steps in a row that miss their prediction are another gait, not a disturbance."""


@dataclass
class _Alarm:
    reason: str
    levels: Levels
    raised: bool = False

    def update(self, value: float) -> None:
        self.raised = value > (self.levels.clear_below if self.raised else self.levels.raise_above)


class StepAlarms:
    """The warnings that stand after the steps seen so far."""

    def __init__(self, bundle: Bundle) -> None:
        self._bundle, self._settings = bundle, bundle.info.alarms
        levels = self._settings.levels
        outside = OUTSIDE_ENVELOPE if bundle.region.method == "envelope" else OUTSIDE_REGION
        self._unfamiliar = _Alarm(UNFAMILIAR, levels["reconstruction"])
        self._outside = _Alarm(outside, levels["region"])
        self._surprising = _Alarm(SURPRISING, levels["surprise"])
        self._late = _Alarm(LATE, levels["step_time"])
        self._fault = FaultAlarm(bundle)
        self.longest_step = self._late.levels.raise_above
        """Seconds after which a step is late."""
        self._steps = self._misses = self._owed = 0
        self._learnt = False
        self.reset()

    @property
    def reason(self) -> str | None:
        """The weightiest warning, if there is any."""
        owing = RECOVERING if self._owed and self._steps else None
        return self._fault.reason or self._sign() or owing

    def on_step(self, judgement: Judgement, seconds: float) -> None:
        """Take in a step that took `seconds`, which is NaN for the first of a run."""
        surprise, self._steps = judgement.surprise, self._steps + 1
        unpredicted = math.isnan(surprise)
        if unpredicted:
            surprise = state_gap(self._bundle, judgement.rows[1])
        # A step that fits ends the wait, once a stride is known. A pause changes no controller.
        fits = (
            judgement.in_roa
            and judgement.reconstruction_error <= self._unfamiliar.levels.clear_below
            and surprise <= self._surprising.levels.clear_below
        )
        ready = fits and (self._learnt or self._steps > len(self._bundle.feet))
        self.learning = self._steps <= self._settings.learning_steps and not ready
        if self.learning:
            return
        self._learnt = True
        self._unfamiliar.update(judgement.reconstruction_error)
        self._outside.update(judgement.ratio)
        self._surprising.update(surprise)
        self._late.update(seconds)
        self._fault.on_step(judgement)
        self._misses = self._misses + 1 if self._surprising.raised else 0
        self._judged, self.undecided = True, unpredicted and self._surprising.raised
        self._owed = self._settings.good_steps if self._sign() else max(self._owed - 1, 0)

    def on_wait(self, seconds: float) -> None:
        """Take in that the present step has lasted `seconds` so far."""
        self._late.raised |= seconds > self.longest_step and not self.learning

    def doubt(self) -> None:
        """Make the next steps earn their OK, because something else has raised an alarm."""
        self._owed = self._settings.good_steps if self._settings.good_steps > 1 else 0

    def trust(self) -> None:
        """Waive the good steps that are owed, because the robot has come to rest."""
        self._owed = 0

    def clear(self) -> None:
        """End a run of steps. The next has to show that it is the model's gait."""
        self._unfamiliar.raised = self._surprising.raised = True
        self._outside.raised = self._late.raised = False
        self._fault.forget()
        self._judged, self._misses, self._steps = False, _MOST_MISSES, 0
        self.learning = False
        """The run's steps are still too few to tell which gait this is."""
        self.undecided = False
        """The last step had no prediction and is off the steady gait: a start, or another gait."""

    def reset(self) -> None:
        """Forget everything, faults included."""
        self._fault.reset()
        self._learnt = False
        self.trust()
        self.clear()

    def _sign(self) -> str | None:
        # The region and the prediction mean little for a gait that the model does not know.
        ranked = [self._unfamiliar, self._outside] if self._judged else []
        if self._judged and not self.undecided:
            if self._misses >= _MOST_MISSES:
                return UNFAMILIAR
            ranked.append(self._surprising)
        return next((alarm.reason for alarm in (*ranked, self._late) if alarm.raised), None)
