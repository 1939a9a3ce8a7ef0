"""Which joints left the gait first, from each frame's gap to the frame one stride earlier."""

from dataclasses import dataclass

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.events import FRAME_PERIOD
from halo_rom.monitor.monitor import LONGEST_GAP
from halo_rom.sessions.incidents import Incident, Kind
from halo_rom.sessions.trace import Trace
from halo_rom.sessions.words import joint_label

_HISTORY = (1.0, 0.1)
"""Between these seconds before a moment, the gaps show how well each joint repeats itself."""
_SPREADS, _LEAST = 5.0, 0.05
"""A joint has left the gait beyond this many standard deviations, and this many rad or m."""
_QUIET = 0.11
_FEWEST_FRAMES = 5
_MOST_JOINTS = 4
_STANDING_PERIOD = 0.6
"""Stands in for the stride of a robot that was not walking, s."""


@dataclass(frozen=True)
class Departure:
    """How the joints left the motion that they had been repeating."""

    onset: float
    """Seconds from the first sample."""
    joints: list[int]
    """(K,) the first to leave, in order, as columns of `Frames.joints`."""
    left_at: Array
    """(K,) s"""
    time: Array
    """(T,) the frames around the onset."""
    actual: Array
    """(T, K) positions."""
    usual: Array
    """(T, K) the last stride before the onset, repeated."""


def find_departure(trace: Trace, incident: Incident) -> Departure | None:
    """Return the departure that brought an incident, or None if no joint clearly made one."""
    frames, fault = trace.frames, incident.kind == Kind.FAULT
    start = incident.time if fault else incident.start
    span = _unbroken(frames.time, np.isfinite(frames.tilt), start)
    if len(span) < _FEWEST_FRAMES:
        return None
    time, joints, stride = frames.time[span], frames.joints[span], _stride(trace, start)
    gaps = np.abs(joints - _at(time - stride, time, joints))
    # A head that looks around, or an arm that reaches, has not left the gait.
    of_gait = np.isin(list(trace.joints), trace.robot.required_joints)
    suspects = _named(trace, incident.reason, of_gait) if fault else of_gait
    gaps[:, ~(of_gait | suspects)] = 0
    # A fault is reported only once it has lasted, so look further back, in the joints it names.
    earliest = max(start - 4.0, _settled(trace, start)) if fault else start - 0.8
    near = np.flatnonzero((time > earliest) & (time < start + 0.3))
    found = _onset(time, np.where(suspects, gaps, 0.0), near, stride if fault else _QUIET)
    if found is None:
        return None
    first, onset = found, float(time[found])
    excess = gaps[first : time.searchsorted(onset + stride)] / _limits(time, gaps, first)
    delay = (excess > 1).argmax(axis=0)
    order = np.lexsort((-excess[delay, np.arange(len(delay))], ~suspects, delay))
    chosen = [int(joint) for joint in order if excess[:, joint].max() > 1][:_MOST_JOINTS]
    if not chosen:
        return None
    until = incident.time if incident.kind == Kind.FALL else onset + 2.5 * stride
    shown = (time > onset - 1.5 * stride) & (time <= max(until, onset + 0.3))
    repeats = np.ceil((time[shown] - onset + 2 * FRAME_PERIOD) / stride).clip(1)
    usual = _at(time[shown] - repeats * stride, time, joints[:, chosen])
    actual = joints[shown][:, chosen]
    return Departure(onset, chosen, time[first + delay[chosen]], time[shown], actual, usual)


def _onset(time: Array, gaps: Array, near: Array, quiet: float) -> int | None:
    """Return the frame that began the most sudden departure among the frames `near`.

    It is the first after `quiet` seconds in which every joint kept to the gait.
    """
    excess = np.array([np.nan_to_num(gaps[at] / _limits(time, gaps, at)).max() for at in near])
    if excess.max(initial=0.0) <= 1:
        return None
    out = np.flatnonzero(excess[: excess.argmax() + 1] > 1)
    after_quiet = np.diff(time[near[out]], prepend=-np.inf) > quiet
    return int(near[out[after_quiet][-1]])


def _limits(time: Array, gaps: Array, frame: int) -> Array:
    """Return the (J,) gaps beyond which a joint has left the gait. Infinite without a history."""
    history = gaps[slice(*time.searchsorted(time[frame] - np.array(_HISTORY)))]
    history = history[np.isfinite(history).all(axis=1)]
    if len(history) < _FEWEST_FRAMES:
        return np.full(gaps.shape[1], np.inf)
    return np.asarray(np.maximum(_SPREADS * 1.48 * np.median(history, axis=0), _LEAST))


def _named(trace: Trace, reason: str, otherwise: Array) -> Array:
    """Return which joints a reason names, or `otherwise` if it names none."""
    words = set(reason.replace(",", " ").replace(":", " ").split())
    named = np.array([set(joint_label(name).split()) <= words for name in trace.joints])
    return named if named.any() else otherwise


def _unbroken(time: Array, usable: Array, moment: float) -> Array:
    """Return the indices of the usable frames around a moment that no gap parts from it."""
    first, last = time.searchsorted([moment - 10.0, moment + 6.0])
    indices = first + np.flatnonzero(usable[first:last])
    piece = np.cumsum(np.diff(time[indices], prepend=-np.inf) > LONGEST_GAP)
    return np.asarray(indices[piece == piece[time[indices] <= moment][-1:].sum()])


def _settled(trace: Trace, moment: float) -> float:
    """Return the time from which the walk that led up to a moment had strides to repeat."""
    steps = trace.steps
    starts = steps.time[np.isnan(steps.seconds) & (steps.time <= moment)]
    return float(starts.max(initial=-np.inf)) + 2 * _HISTORY[0]


def _stride(trace: Trace, before: float) -> float:
    steps, feet = trace.steps, len(trace.robot.feet)
    seconds = steps.seconds[slice(*steps.time.searchsorted([before - 3.0, before - 0.3]))]
    strides = np.convolve(seconds, np.ones(feet), "valid") if len(seconds) >= feet else seconds[:0]
    strides = np.sort(strides[strides > 0.2])
    if not strides.size:
        return _STANDING_PERIOD
    # Touchdowns are timed too coarsely for a median, so take the mean of the middle half.
    return float(strides[len(strides) // 4 : len(strides) - len(strides) // 4].mean())


def _at(moments: Array, time: Array, values: Array) -> Array:
    return np.column_stack([np.interp(moments, time, column, np.nan) for column in values.T])
