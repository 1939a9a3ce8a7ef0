"""Tells a landing from a leg that stops in the air, hanging from walking, and standing."""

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

SHORTEST_SWING = 0.09
"""A foot that is down again within this many seconds has only bounced."""
_SHARP, _HARD = 0.07, 0.3
"""Kinks in m/s that a controller seldom makes, and that only the ground makes."""
_BRISK = 0.25
"""Speed in m/s that no foot under load reaches."""
_LEVEL = 0.012
"""Height in m within which two feet are on one floor."""
_CLEAR = 0.012
"""Height in m from which a swing is more than a foot that rocks."""
_BALANCED = 0.55
"""How far from the stance foot the weight may seem to act, as a share of half the hips' width."""
_TRUST = 3.0
"""Bound on `trust`, which counts landings. The robot hangs from -1 until it is back at 0."""
_FLOATING = 0.12
"""Seconds of being held up without a foot at rest that count as one impossible landing."""
_STANDING, _LONGEST_PAUSE = 0.25, 1.0
"""Bounds on the seconds that both feet stay down between two steps of one walk."""


@compiled
def judge_landing(
    stream: Record,
    feet: Array,
    side: int,
    swing: float,
    kink: float,
    other_above: float,
    half_width: float,
) -> bool:
    """Return whether the ground stopped this foot, and weigh that as evidence of hanging.

    `swing` is its seconds in the air, and `other_above` the other foot's height above it then, m.
    """
    foot = feet[side]
    level = other_above < _LEVEL + stream.slack
    balanced = abs(foot.moment) < _BALANCED * half_width * foot.impulse
    # A gentle landing is believed if the other foot carried the weight meanwhile. On a gantry the
    # weight acts between the hips instead.
    gentle = foot.peak > _CLEAR and foot.height < _CLEAR / 2
    credible = level and balanced and (kink > _SHARP or gentle)
    # Some gaits never look balanced, but they come down fast beside a foot that stands.
    firm = level and foot.descent > _BRISK and norm(vector(feet[1 - side].slow)) < _BRISK
    credible = credible or (firm and kink > (_SHARP / 2 if stream.trust > 0 else _SHARP))
    if not stream.hanging:
        flew = stream.time - stream.fell_at < 0.1
        credible = credible or (kink > _SHARP and (level or flew))
        credible = credible or (kink > _HARD and stream.trust > 0)
    if credible and swing >= SHORTEST_SWING:
        stream.trust = min(stream.trust + _TRUST / 2, 0.0 if stream.hanging else _TRUST)
    elif swing > 2 * SHORTEST_SWING and foot.peak > 0.7 * _CLEAR and not balanced and stream.held:
        stream.trust = max(stream.trust - 1, -_TRUST)
    _decide(stream)
    return bool(credible and not stream.hanging)


@compiled
def judge_support(stream: Record, feet: Array, frames: Array, dt: float) -> None:
    """Follow what carries the robot's weight, and whether it steps."""
    base, force = frames[BASE], vector(stream.force)
    stream.lift += (force[2] - stream.lift) * dt / (0.02 + dt)
    if stream.lift < 0.6 * GRAVITY:
        stream.fell_at = stream.time
    upright = rotate(quat(base.orientation), UP)[2] > 0.9
    stream.held = upright and abs(stream.lift - GRAVITY) < 0.3 * GRAVITY
    floating = stream.held
    for side in range(2):
        foot, other = feet[side], frames[1 - side]
        floating = floating and (foot.height > _LEVEL + stream.slack or abs(foot.sink) > _BRISK)
        if not foot.airborne:
            foot.moment = foot.impulse = 0.0
            continue
        arm = subtract(vector(base.position), vector(other.position))
        across = rotate(quat(other.orientation), LEFTWARD)
        foot.moment += dt * (dot(arm, across) * force[2] - dot(force, across) * arm[2])
        foot.impulse += dt * force[2]
    if floating:
        stream.trust = max(stream.trust - dt / _FLOATING, -_TRUST)

    pause = stream.time - stream.swung_at
    if feet[0].airborne or feet[1].airborne:
        if pause > 1.5 * dt:
            stream.pause = pause if pause < _LONGEST_PAUSE else 0.0
        stream.swung_at = stream.time
    elif pause > _LONGEST_PAUSE and not floating:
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
def _decide(stream: Record) -> None:
    stream.hanging = stream.trust < 0 if stream.hanging else stream.trust <= -1
