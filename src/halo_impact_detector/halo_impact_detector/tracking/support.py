"""Tells hanging from walking, and standing from stepping."""

from halo_impact_detector.arrays import Array
from halo_impact_detector.tracking.jit import compiled
from halo_impact_detector.tracking.memory import BASE, Record
from halo_impact_detector.tracking.odometry import GRAVITY
from halo_impact_detector.tracking.vectors import UP, quat, rotate

_HANGING, _MOST = 0.06, 0.2
"""Seconds of evidence from which the robot hangs, and the most that is kept."""
_FADE = 0.2
"""Seconds of evidence that a second on a foot takes back."""
_STANDING, _LONGEST_PAUSE = 0.25, 1.0
"""Bounds on the seconds that both feet stay down between two steps of one walk."""


@compiled
def judge_support(stream: Record, feet: Array, frames: Array, dt: float) -> None:
    """Decide whether the robot hangs: it does not fall, although neither foot is at rest."""
    stream.lift += (stream.force[2] - stream.lift) * dt / (0.02 + dt)
    upright = rotate(quat(frames[BASE].orientation), UP)[2] > 0.9
    held = upright and abs(stream.lift - GRAVITY) < 0.3 * GRAVITY
    loose = True
    for side in range(2):
        loose = loose and (feet[side].height > 0.01 or abs(feet[side].sink) > 0.08)
    change = dt if held and loose else -_FADE * dt
    stream.floating = min(max(stream.floating + change, 0.0), _MOST)
    stream.hanging = stream.floating > (0.0 if stream.hanging else _HANGING)

    if feet[0].airborne or feet[1].airborne:
        pause = stream.time - stream.swung_at
        if pause > 1.5 * dt:
            stream.pause = pause if pause < _LONGEST_PAUSE else 0.0
        stream.swung_at = stream.time
    if feet[stream.stance].airborne and not feet[1 - stream.stance].airborne:
        stream.stance = 1 - stream.stance


@compiled
def is_stepping(stream: Record) -> bool:
    """Return False once both feet have been down for longer than this gait's usual pause."""
    return bool(stream.time - stream.swung_at < max(_STANDING, 1.5 * stream.pause))
