"""The monitor: from touchdowns and frames to a status. It goes by sample times alone."""

import math
from dataclasses import replace

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.events import Frame, Touchdown
from halo_rom.model.bundle import Bundle
from halo_rom.monitor.fall.alarm import FallAlarm
from halo_rom.monitor.judgement import Judge, Judgement
from halo_rom.monitor.stages import Stages, at_once
from halo_rom.monitor.status import Level, Status
from halo_rom.monitor.step_alarms import StepAlarms

LONGEST_GAP = 0.25
"""Seconds between frames beyond which the earlier motion says nothing of the present."""
_LARGEST_VALUE = 1e6
"""No state in SI units comes near this, and float32 networks overflow not far above it."""
_STEADY = {
    "envelope": "inside the envelope of the steady gait",
    "none": "like the training data (the bundle has no region)",
}
_REST = 1.0
"""Seconds of standing after which an earlier stumble is over."""
_ESTIMATED = "inside the region, as estimated across controllers"
_LEARNING = "learning the gait"
_HANGING, _STANDING, _WAITING = "hanging", "standing", "waiting for a touchdown"


class Monitor:
    """Give it a stream's events in the detector's order. Touchdowns alone are enough for WARNING.

    Raises:
        HaloError: the bundle's alarms are damaged.
    """

    def __init__(self, bundle: Bundle) -> None:
        self.bundle = bundle
        self.last_step: Judgement | None = None
        """The latest touchdown of the present run of steps."""
        self._judge = Judge(bundle)
        self._steps, self._fall = StepAlarms(bundle), FallAlarm(bundle)
        self._steady = _STEADY.get(bundle.region.method, "inside the region of attraction")
        if bundle.info.data.get("controllers", 1) > 1:
            self._steady = _ESTIMATED
        self.reset()

    @property
    def fall_method(self) -> str:
        """What CRITICAL rests on: "network", "calibrated rules" or "default rules"."""
        return self._fall.method

    @property
    def fall_score(self) -> float:
        """The last frame's score, which raises CRITICAL when it passes the bundle's threshold."""
        return self._fall.score

    def reset(self) -> None:
        """Forget everything, alarms included."""
        self._fall.reset()
        self._steps.reset()
        self._end_run(_WAITING)
        self._moved = self._frame_time = self._touchdown_time = -math.inf
        self.status = Status(0.0, Level.STALE, "no data yet")

    def on_touchdown(self, touchdown: Touchdown) -> Judgement | None:
        """Judge a touchdown and update `status`. An unusable one gives None, and STALE."""
        return at_once(self.touchdown_in_stages(touchdown))

    def touchdown_in_stages(self, touchdown: Touchdown) -> Stages[Judgement | None]:
        """Do the same in stages. Give no other event until they are done."""
        time = max(touchdown.time, touchdown.detected_at)
        fault = self._fault(touchdown.time, touchdown.foot, touchdown.state)
        if fault is not None:
            self._stale(time, f"unusable touchdown: {fault}")
            return None
        if touchdown.time < self._touchdown_time:
            self.reset()
        first = self.last_step is None or touchdown.after_gap
        seconds = math.nan if first else touchdown.time - self._touchdown_time
        if seconds > 2 * self._steps.longest_step:
            self._judge.forget()
        judgement = yield from self._judge.in_stages(touchdown)
        if not math.isfinite(judgement.reconstruction_error):
            self._stale(time, "unusable touchdown: the model gives NaN for it")
            return None
        self._steps.on_step(judgement, seconds)
        self._remember(judgement)
        self._moved = self._touchdown_time = self._step_began = touchdown.time
        self._decide(time)
        return judgement

    def on_frame(self, frame: Frame) -> Status:
        """Look for a fall or a late step between touchdowns."""
        rest = sum(
            frame.swing_foot.tolist() + frame.acceleration.tolist(), frame.tilt + frame.height
        )
        fault = self._fault(frame.time, frame.swing, frame.state)
        if fault is None and (len(frame.swing_foot), len(frame.acceleration)) != (6, 3):
            fault = "the swing foot needs 6 values and the acceleration 3"
        if fault is not None or not abs(rest) < _LARGEST_VALUE:
            return self._stale(frame.time, f"unusable sample: {fault or 'it holds NaN'}")
        if frame.time < self._frame_time:
            self.reset()
        elif math.inf > frame.time - self._frame_time > LONGEST_GAP:
            self._fall.forget()
            self._end_run(_WAITING)
        self._frame_time = frame.time
        if frame.supported and frame.stepping:
            # The first step of a run also has to shift the weight, so it gets twice as long.
            self._step_began = min(self._step_began, frame.time + self._grace())
            self._steps.on_wait(frame.time - self._step_began)
            self._idle, self._moved = _WAITING, frame.time
        else:
            self._end_run(_STANDING if frame.supported else _HANGING)
        if frame.time - self._moved > _REST:
            self._steps.trust()
        if len(frame.state) != len(self.bundle.state_names):
            frame = replace(frame, state=self.bundle.select(frame.state))
        self._fall.update(frame)
        if self._fall.reason is not None:
            self._steps.doubt()
        return self._decide(frame.time)

    def on_silence(self, seconds: float) -> Status:
        """Report that no data has come for at least `seconds`.

        The history stays: if the data was only held up, the alarms are those of a replay.
        """
        self.status = Status(self.status.time, Level.STALE, f"no data for {seconds:.2g} s or more")
        return self.status

    def _fault(self, time: float, foot: int, state: Array) -> str | None:
        size = len(self.bundle.state_names)
        if not self.bundle.takes(np.shape(state)):
            return f"the state has {np.size(state)} values, and the bundle needs {size}"
        largest = np.abs(state).max()
        if not math.isfinite(time + largest):
            return "it holds NaN or infinity"
        if largest > _LARGEST_VALUE:
            return "its values are beyond any robot's range"
        if not 0 <= foot < len(self.bundle.feet):
            return f"the bundle has no foot {foot}"
        return None

    def _grace(self) -> float:
        return self._steps.longest_step if self.last_step is None else 0.0

    def _stale(self, time: float, reason: str) -> Status:
        self._fall.forget()
        self._end_run(_WAITING)
        self.status = Status(time if math.isfinite(time) else self.status.time, Level.STALE, reason)
        return self.status

    def _end_run(self, idle: str) -> None:
        self._idle, self._step_began = idle, math.inf
        self._judge.forget()
        self._steps.clear()
        self._remember(None)

    def _remember(self, judgement: Judgement | None) -> None:
        self.last_step = judgement
        if self._fall.network is not None:
            self._fall.network.on_step(judgement)

    def _decide(self, time: float) -> Status:
        last, warning = self.last_step, self._steps.reason
        if self._fall.reason is not None:
            level, reason = Level.CRITICAL, self._fall.reason
        elif warning is not None:
            level, reason = Level.WARNING, warning
        elif last is None:
            level, reason = Level.IDLE, self._idle
        elif self._steps.learning:
            level, reason = Level.IDLE, _LEARNING
        elif self._steps.undecided:
            level, reason = Level.IDLE, _WAITING
        else:
            level, reason = Level.OK, self._steady
        in_roa, ratio = (False, math.nan) if last is None else (last.in_roa, last.ratio)
        self.status = Status(time, level, reason, in_roa, ratio, self._fall.probability)
        return self.status
