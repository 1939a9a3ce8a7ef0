"""Tells hanging from walking, and stepping from standing.

The evidence is summed over whole swings, so it holds at any rate and needs no accelerometer.
"""

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.jit import compiled
from halo_impact_detector.common.vectors import (
    LEFTWARD,
    UP,
    dot,
    norm,
    quat,
    rotate,
    subtract,
    vector,
)
from halo_impact_detector.detection.tracking.memory import BASE, Record
from halo_impact_detector.detection.tracking.odometry import GRAVITY

_BALANCED, _UNBALANCED = 0.75, 0.9
"""How far from the stance foot the weight seems to act, as a share of half the hips' width."""
_TRUST = 3.0
"""Bound on `trust`, which counts landings. The robot hangs from -1 until it is back at 0."""
_DOUBT = -0.3
"""Below this `trust`, touchdowns are held back."""
_FLAILING = 0.2
"""The lower sole's sideways slope times its spin, rad^2/s, that no foot under load keeps up."""
_FLAIL_MEMORY = 0.1
"""Time constant of both, s."""
_PIVOTING = 0.5
"""Speed of a sole's lowest point, m/s, at which half of its spin counts."""
_DANGLING = 0.2
"""Seconds of being held up over a flailing foot that count as one impossible landing."""
_STUMBLE, _SHOVE = 1.5, 1.0
"""Seconds for which the feet may flail on the ground, after walking and after standing."""
_STANDING, _LONGEST_PAUSE = 0.25, 1.0
"""Bounds on the seconds that both feet stay down between two steps of one walk."""


@compiled
def weigh_step(
    stream: Record, foot: Record, struck: bool, certainty: float, half_width: float
) -> bool:
    """Count a swing that has ended as evidence for the ground, or for a gantry.

    On the ground the foot is `struck`, or the other foot carried the weight meanwhile. On a gantry
    the foot stops softly and the weight acts between the hips, which counts with `certainty`,
    from 0 to 1. Returns whether the landing is believed.
    """
    offset = abs(foot.moment) / (half_width * foot.impulse + 1e-9)
    if stream.slope * stream.spin > _FLAILING * (2 if stream.trust > 0 else 1):
        return bool(stream.trust > 0)
    if struck or offset < _BALANCED:
        stream.trust = min(stream.trust + _TRUST / 2, 0.0 if stream.hanging else _TRUST)
        stream.grace = min(stream.grace + _STUMBLE / 2, _STUMBLE) if stream.trust > 0 else 0.0
    elif offset > _UNBALANCED and stream.held:
        stream.trust = max(stream.trust - certainty, -_TRUST)
    _decide(stream)
    return bool(stream.trust > _DOUBT and not stream.hanging)


@compiled
def judge_support(stream: Record, feet: Array, frames: Array, dt: float) -> None:
    """Follow what carries the robot's weight, and whether it steps."""
    base, force = frames[BASE], vector(stream.implied_force)
    upright = rotate(quat(base.orientation), UP)[2] > 0.9
    stream.held = upright and abs(stream.lift - GRAVITY) < 0.3 * GRAVITY
    for side in range(2):
        foot, other = feet[side], frames[1 - side]
        if not foot.airborne:
            foot.moment = foot.impulse = 0.0
            continue
        arm = subtract(vector(base.position), vector(other.position))
        across = rotate(quat(other.orientation), LEFTWARD)
        across = (across[0], across[1], 0.0)
        foot.moment += dt * (dot(arm, across) * force[2] - dot(force, across) * arm[2])
        foot.impulse += dt * force[2]

    _follow_lower_foot(stream, feet, frames, dt)
    dangling = stream.held and stream.slope * stream.spin > _FLAILING
    if dangling and stream.grace > 0:
        stream.grace -= dt
    elif dangling:
        stream.trust = max(stream.trust - dt / _DANGLING, -_TRUST)
    elif stream.trust < 0 and not upright:  # What topples does not hang.
        stream.trust = min(stream.trust + 2 * dt / _DANGLING, 0.0)
    elif stream.grace < _SHOVE and min(feet[0].planted, feet[1].planted) > 0.5:
        stream.grace += dt

    pause = stream.time - stream.swung_at
    if feet[0].airborne or feet[1].airborne:
        if pause > 1.5 * dt:
            stream.pause = pause if pause < _LONGEST_PAUSE else 0.0
        stream.swung_at = stream.time
    elif pause > _LONGEST_PAUSE and not dangling:
        # A robot that keeps still may have been lifted or put down meanwhile.
        stream.trust = min(stream.trust, 1.0) if stream.trust > 0 else 0.0
    _decide(stream)
    if feet[stream.stance].airborne and not feet[1 - stream.stance].airborne:
        stream.stance = 1 - stream.stance


@compiled
def is_stepping(stream: Record) -> bool:
    """Return False once both feet have been down for longer than this gait's usual pause."""
    return bool(stream.time - stream.swung_at < max(_STANDING, 1.5 * stream.pause))


@compiled
def _follow_lower_foot(stream: Record, feet: Array, frames: Array, dt: float) -> None:
    side, share = 0 if feet[0].height < feet[1].height else 1, dt / (_FLAIL_MEMORY + dt)
    sole, speed = frames[side], norm(vector(feet[side].quick))
    spin = norm(vector(sole.spin))
    if stream.has_accelerometer:  # It shows when a foot only rolls over an edge that stays put.
        spin *= speed**2 / (speed**2 + _PIVOTING**2)
    stream.slope += share * (abs(rotate(quat(sole.orientation), LEFTWARD)[2]) - stream.slope)
    stream.spin += share * (spin - stream.spin)


@compiled
def _decide(stream: Record) -> None:
    stream.hanging = stream.trust < 0 if stream.hanging else stream.trust <= -1
