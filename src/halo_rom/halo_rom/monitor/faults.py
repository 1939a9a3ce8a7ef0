"""Lasting faults of a leg, such as a slipped encoder or a weak motor.

The context spans only the gaits of sound robots, so a fault stays as a departure from the gait.
At each touchdown a network gives the odds that each leg joint is the cause, and a running mean
of them outlasts pushes and changes of command.
"""

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_rom.model.bundle import Bundle
from halo_rom.model.legs import leg_joints
from halo_rom.monitor.judgement import Judgement

FAULT = "a lasting fault"
PACE = 0.22
"""The share of the evidence that each touchdown replaces."""
SURE = 6.0
"""One touchdown's log-odds count up to this, either way."""
SOUND = -2.0
"""The evidence never sinks below this, so that a long quiet walk does not delay an alarm."""
_NAMED = 1.0
"""Joints whose evidence is this near the strongest are named too."""


def fault_features(now: Array, before: Array, context: Array) -> Array:
    """Return the network's inputs, from (N, 2, n) `Judgement.rows` and (N, nc) contexts."""
    parts = [part.reshape(len(now), -1) for part in (now, before, context)]
    return np.concatenate(parts, axis=1, dtype=np.float32)


def weighed(evidence: Array, odds: Array, foot: int) -> Array:
    """Return the (2, J) evidence against each leg's joints after one more touchdown.

    `odds` are the network's (2 J,) log-odds: the landing leg's first, and then the other's.
    """
    by_leg = odds.reshape(2, -1)[[foot, 1 - foot]].clip(-SURE, SURE)
    return np.maximum(evidence + PACE * (by_leg - evidence), SOUND)


class FaultAlarm:
    """Stands from when the evidence passes the threshold until steps show that it has gone."""

    def __init__(self, bundle: Bundle) -> None:
        self._session, self._feet = bundle.session("fault"), bundle.feet
        self._levels = bundle.info.alarms.levels["fault"]
        legs = leg_joints(bundle.load_robot()) if self._session is not None else [[], []]
        self._names = [
            [_short(n, side) for n in leg] for leg, side in zip(legs, self._feet, strict=False)
        ]
        self.reset()

    def reset(self) -> None:
        """Take the robot for sound."""
        self.reason: str | None = None
        self._evidence = np.full((2, len(self._names[0])), SOUND)
        self.forget()

    def forget(self) -> None:
        """End a run of steps. The evidence stays, since a pause mends nothing."""
        self._before: Judgement | None = None

    def on_step(self, judgement: Judgement) -> None:
        """Weigh a touchdown, if it follows one of the other foot."""
        before, self._before, foot = self._before, judgement, judgement.touchdown.foot
        if self._session is None or before is None or before.touchdown.foot == foot:
            return
        features = fault_features(judgement.rows[None], before.rows[None], judgement.context[None])
        odds = self._session.run(None, {"features": features})[0][0]
        self._evidence = weighed(self._evidence, odds, foot)
        strongest = self._evidence.max()
        if strongest > self._levels.raise_above:
            leg = int(self._evidence.max(axis=1).argmax())
            ranked = np.argsort(-self._evidence[leg])[:2]
            joints = [
                self._names[leg][j] for j in ranked if self._evidence[leg, j] > strongest - _NAMED
            ]
            self.reason = f"{FAULT} in the {self._feet[leg]} leg: {', '.join(joints)}"
        elif strongest < self._levels.clear_below:
            self.reason = None


def _short(joint: str, side: str) -> str:
    """Return "ankle pitch" for "left_ankle_pitch_joint"."""
    words = [word for word in joint.lower().split("_") if word not in (side, "joint")]
    return " ".join(words) or joint
