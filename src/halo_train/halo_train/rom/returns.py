"""Turns trials into trajectories of Poincare returns."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_sim.simulation.simulator import PUSH_DURATION
from halo_train.rollouts.record import Trial

_LONGEST_STEP = 2.5
"""A pause of more than this many usual step times ends a trajectory."""
_DOOMED_SECONDS = 2.0
"""Where the disturbance is unknown, touchdowns this long before a fall count as part of it."""
_SETTLING_STEPS = 5


@dataclass(frozen=True)
class Returns:
    """N touchdowns in order. Row i + stride is the return that follows row i, if `following[i]`."""

    state: Array
    """(N, nx)"""
    foot: Array
    following: Array
    """How many returns follow in the same trajectory."""
    age: Array
    """How many came before. It is -1 for a touchdown that is in no trajectory."""
    doomed: Array
    """A fall came of the last disturbance before this touchdown."""
    episode: Array
    """Touchdowns share a number until the next push or trial."""
    pushed: Array
    """The episode began with a push, not with the trial."""
    in_push: Array
    """That push was still under way."""
    calm: Array
    """The trial has no push at all."""
    steady: Array
    """The gait has had time to settle."""
    step_time: Array
    """Seconds since the previous touchdown, or NaN."""
    stride: Array
    """() rows from one return to the next."""

    def windows(self, starts: Array, length: int) -> tuple[Array, Array]:
        """Return the (W, length) rows of the windows that begin at `starts`, and which exist."""
        steps, following = np.arange(length), self.following[starts, None]
        return starts[:, None] + self.stride * np.minimum(steps, following), steps <= following

    def first_windows(self, length: int) -> Array:
        """Return the (W, length) rows that begin each trajectory that is long enough."""
        starts = np.flatnonzero((self.age == 0) & (self.following >= length - 1))
        return self.windows(starts, length)[0]

    def tiled_windows(self, length: int) -> Array:
        """Return the (W, length) rows of windows that cover the trajectories without overlap."""
        starts = np.flatnonzero((self.age % length == 0) & (self.following >= length - 1))
        return self.windows(starts, length)[0]


def usual_step_time(trials: Sequence[Trial]) -> float:
    """Return the median time between touchdowns, or NaN if there are no two."""
    times = np.concatenate([np.zeros(0), *(np.diff(t.touchdowns["time"]) for t in trials)])
    return float(np.median(times)) if len(times) else np.nan


def find_returns(trials: Sequence[Trial], feet: int, stride: int = 1, skip: int = 0) -> Returns:
    """Link touchdowns that follow one another undisturbed, on alternating feet.

    A gap, a pause, a push, a fall and a sliding or chattering contact each end a trajectory.
    With a `stride` of 2 only the first foot's touchdowns are linked. Each trial's first `skip`
    returns are left out.
    """
    longest = _LONGEST_STEP * usual_step_time(trials)
    parts = [_link(trial, feet, stride, skip, longest) for trial in trials]
    episodes = np.cumsum([0] + [len(trial.pushes) + 1 for trial in trials])
    for part, first in zip(parts, episodes, strict=False):
        part["episode"] += first
    names = [field.name for field in fields(Returns) if field.name != "stride"]
    columns = {name: np.concatenate([part[name] for part in parts]) for name in names}
    return Returns(**columns, stride=np.array(stride))


def _link(trial: Trial, feet: int, stride: int, skip: int, longest: float) -> dict[str, Array]:
    table, count = trial.touchdowns, len(trial.touchdowns)
    time, foot = table["time"], table["foot"]
    episode = np.searchsorted(trial.pushes[:, 0], time)
    in_push = episode != np.searchsorted(trial.pushes[:, 0] + PUSH_DURATION, time)
    known_cause = len(trial.pushes) > 0 or trial.fall_time - time[:1].sum() < _DOOMED_SECONDS
    doomed = (episode == len(trial.pushes)) & trial.fell
    doomed &= known_cause | (time > trial.fall_time - _DOOMED_SECONDS)
    usable = ~(table["sliding"] | table["chatter"] | in_push | doomed)
    usable &= np.isfinite(table["state"]).all(axis=1)
    step_time = np.diff(time, prepend=np.nan)
    linked = usable & np.roll(usable, 1) & ~table["after_gap"] & (step_time <= longest)
    linked &= (episode == np.roll(episode, 1)) & (foot == (np.roll(foot, 1) + 1) % feet)
    on_section = foot % stride == 0
    counted = usable & on_section & (on_section.cumsum() > skip)
    age, following, run = np.where(counted, 0, -1), np.zeros(count, int), np.zeros(count, int)
    for row in np.flatnonzero(linked):
        run[row] = run[row - 1] + 1
        if run[row] >= stride and counted[row - stride]:
            age[row] = age[row - stride] + 1
    for row in np.flatnonzero(age > 0)[::-1]:
        following[row - stride] = following[row] + 1
    return {
        "state": np.nan_to_num(table["state"]),
        "foot": foot,
        "following": following,
        "age": age,
        "doomed": doomed,
        "episode": episode,
        "pushed": episode > 0,
        "in_push": in_push,
        "calm": np.full(count, not len(trial.pushes)),
        "steady": run >= _SETTLING_STEPS,
        "step_time": np.where(linked, step_time, np.nan),
    }
