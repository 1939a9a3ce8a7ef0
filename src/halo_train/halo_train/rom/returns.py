"""Turns trials into trajectories of Poincare returns."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_rom.model.context import STEP_SIZE
from halo_rom.model.gait_model import with_steps
from halo_rom.model.legs import Soles, chain_steps, relative
from halo_rom.model.manifest import HORIZON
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
    step: Array
    """(N, 4) the landing sole's measured pose and the step's seconds, or (N, 0)."""
    foot: Array
    time: Array
    trial: Array
    following: Array
    """How many returns follow in the same trajectory."""
    age: Array
    """How many came before. It is -1 for a touchdown that is in no trajectory."""
    past: Array
    """How many touchdowns came before since the last gap or pause, whatever befell them."""
    doomed: Array
    """A fall came of the last disturbance before this touchdown."""
    episode: Array
    """Touchdowns share a number until the next push or trial."""
    order: Array
    """How many came before in the episode, once its push had ended. -1 during the push."""
    since_push: Array
    """Seconds since the episode's push began. Infinite if it began with the trial."""
    since_steering: Array
    """Seconds since the command last changed. Infinite if that is unknown."""
    command: Array
    """(N, 3), or zeros if it is unknown."""
    calm: Array
    """The trial has no push at all."""
    fault: Array
    """Seconds since a fault set in, and -inf while the robot is sound."""
    steady: Array
    """The gait has had time to settle."""
    step_time: Array
    """Seconds since the previous touchdown, or NaN at the start of a run."""
    soles: Array
    """(N, 2, 3) world poses of the landing sole and of the other: true, or else as measured."""
    stride: Array
    """() rows from one return to the next."""

    @property
    def pushed(self) -> Array:
        """Whether the episode began with a push, not with the trial."""
        return np.asarray(np.isfinite(self.since_push))

    @property
    def sound(self) -> Array:
        """Whether the robot has no fault."""
        return np.asarray(self.fault < 0)

    @property
    def ordinary(self) -> Array:
        """Whether a sound robot is under way, and undisturbed. Stops, starts and turns count."""
        settled = (self.order >= _SETTLING_STEPS) & self.sound & ~self.doomed & ~self.pushed
        return np.asarray(settled if settled.any() else self.age >= 0)

    def windows(self, starts: Array, length: int) -> tuple[Array, Array]:
        """Return the (W, length) rows of the windows that begin at `starts`, and which exist."""
        steps, following = np.arange(length), self.following[starts, None]
        return starts[:, None] + self.stride * np.minimum(steps, following), steps <= following

    def first_starts(self, length: int) -> Array:
        """Return the rows that begin each trajectory of at least this length."""
        return np.flatnonzero((self.age == 0) & (self.following >= length - 1))

    def tiled_starts(self, length: int) -> Array:
        """Return the first rows of windows that cover the trajectories without overlap."""
        return np.flatnonzero((self.age % length == 0) & (self.following >= length - 1))

    def history(self, starts: Array, length: int) -> tuple[Array, Array]:
        """Return the (W, length) rows back from `starts`, and their `ContextShape` sides."""
        back, past = np.arange(length), self.past[starts, None]
        rows = starts[:, None] - np.minimum(back, past)
        return rows, np.where(self.foot[rows] == self.foot[starts, None], 1, -1) * (back <= past)

    def landings(self, rows: Array) -> Array:
        """Return (W, K - 1, 4) as in `Forecast.landings`, for (W, K) rows of windows."""
        poses = relative(self.soles[rows[:, 1:], 0], self.soles[rows[:, :1], 1])
        return np.dstack([poses, self.time[rows[:, 1:]] - self.time[rows[:, :1]]])

    def repeated_stride(self, starts: Array) -> Array:
        """Return the (W, 9, 2) places that repeating the last two measured steps leads to."""
        steps = self.step[starts[:, None] - np.arange(HORIZON + 1) % 2, :3]
        return chain_steps(steps)[:, 1:, :2]


def usual_step_time(trials: Sequence[Trial]) -> float:
    """Return the median time between touchdowns, or NaN if there are no two."""
    times = np.concatenate([np.zeros(0), *(np.diff(t.touchdowns["time"]) for t in trials)])
    return float(np.median(times)) if len(times) else np.nan


def find_returns(
    trials: Sequence[Trial], feet: int, stride: int = 1, skip: int = 0, soles: Soles | None = None
) -> Returns:
    """Link touchdowns that follow one another undisturbed, on alternating feet.

    A gap, a pause, a push, a new command, a fault and a fall each end a trajectory. With a
    `stride` of 2 only the first foot's touchdowns are linked. Each trial's first `skip` returns
    are left out. With `soles` the steps are measured too, and since their landings count whatever
    the contact, only without it does a sliding or chattering one end a trajectory.
    """
    longest = _LONGEST_STEP * usual_step_time(trials)
    parts = [_link(trial, feet, stride, skip, longest, soles is None) for trial in trials]
    episodes = np.cumsum([0] + [len(trial.pushes) + 1 for trial in trials])
    for number, (part, first) in enumerate(zip(parts, episodes, strict=False)):
        part |= {"episode": part["episode"] + first, "trial": np.full(len(part["foot"]), number)}
    names = [field.name for field in fields(Returns) if field.name not in ("stride", "step")]
    found = {name: np.concatenate([part[name] for part in parts]) for name in names}
    step = np.zeros((len(found["foot"]), 0))
    if soles is not None:
        step = with_steps(soles, found["state"], found["foot"], found["step_time"])[:, -STEP_SIZE:]
        path = chain_steps(np.vstack([np.zeros(3), step[:, :3]]))
        measured = np.stack([path[1:], path[:-1]], axis=1)
        found["soles"] = np.where(np.isnan(found["soles"]), measured, found["soles"])
    return Returns(**found, step=step, stride=np.array(stride))


def _link(
    trial: Trial, feet: int, stride: int, skip: int, longest: float, clean: bool
) -> dict[str, Array]:
    table, count = trial.touchdowns, len(trial.touchdowns)
    time, foot, found = table["time"], table["foot"], _circumstances(trial, feet)
    finite = np.isfinite(table["state"]).all(axis=1)
    usable = finite & (found["order"] >= 0) & ~found["doomed"] & (found["fault"] < 0)
    usable &= ~(clean & (table["sliding"] | table["chatter"]))
    step_time = np.diff(time, prepend=np.nan)
    goes_on = np.roll(finite, 1) & ~table["after_gap"] & (step_time <= longest)
    linked = goes_on & usable & np.roll(usable, 1) & (found["since_steering"] > step_time)
    linked &= found["episode"] == np.roll(found["episode"], 1)
    linked &= foot == (np.roll(foot, 1) + 1) % feet
    on_section = foot % stride == 0
    counted = usable & on_section & (on_section.cumsum() > skip)
    age, following, run = np.where(counted, 0, -1), np.zeros(count, int), _run_lengths(linked)
    for row in np.flatnonzero(run >= stride):
        if counted[row - stride]:
            age[row] = age[row - stride] + 1
    for row in np.flatnonzero(age > 0)[::-1]:
        following[row - stride] = following[row] + 1
    return found | {
        "state": np.nan_to_num(table["state"]),
        "foot": foot,
        "time": time,
        "following": following,
        "age": age,
        "past": _run_lengths(goes_on),
        "steady": run >= _SETTLING_STEPS,
        "step_time": np.where(goes_on, step_time, np.nan),
    }


def _circumstances(trial: Trial, feet: int) -> dict[str, Array]:
    """Return the fields of `Returns` that say what was being done to the robot."""
    time, foot, truth = trial.touchdowns["time"], trial.touchdowns["foot"], trial.truth
    episode = np.searchsorted(trial.pushes[:, 0], time)
    since_push = time - np.r_[-np.inf, trial.pushes[:, 0]][episode]
    over = since_push > PUSH_DURATION
    order = _run_lengths(np.roll(over, 1) & (np.diff(episode, prepend=-1) == 0))
    known_cause = len(trial.pushes) > 0 or trial.fall_time - time[:1].sum() < _DOOMED_SECONDS
    doomed = (episode == len(trial.pushes)) & trial.fell
    doomed &= known_cause | (time > trial.fall_time - _DOOMED_SECONDS)
    fault = time - trial.faults[:, 0].min(initial=np.inf)
    rows, known = np.arange(len(time))[:, None], len(truth) > 0
    sides = np.column_stack([foot, (foot + 1) % feet])
    return {
        "doomed": doomed,
        "episode": episode,
        "order": np.where(over, order, -1),
        "since_push": since_push,
        "since_steering": time - truth["steered_at"] if known else np.full(len(time), np.inf),
        "command": truth["command"] if known else np.zeros((len(time), 3)),
        "calm": np.full(len(time), not len(trial.pushes)),
        "fault": np.where(fault >= 0, fault, -np.inf),
        "soles": truth["soles"][rows, sides] if known else np.full((len(time), 2, 3), np.nan),
    }


def _run_lengths(continues: Array) -> Array:
    """Return how many values in a row, up to and including each, are true."""
    rows = np.arange(len(continues))
    return np.asarray(rows - np.maximum.accumulate(np.where(continues, 0, rows)))
