"""A made-up world with known limits, which takes the place of physics under the verdict."""

from functools import cache
from unittest import mock

import numpy as np

from halo_sim.policy.loading import load_matching
from halo_train.verdict import probes
from halo_train.verdict.assess import assess
from halo_train.verdict.stored import deployed

LIMITS = {"delay": 0.05, "payload": 20.0, "friction": 0.2, "motor_strength": 0.5}
"""It also falls at 400 N, at half that when pushed left, and at 12 degrees uphill, never down."""


def _simulate(subject, trials, seeds, timestep):
    count, rng = len(trials.end), np.random.default_rng(seeds)
    own = np.random.default_rng([*seeds, round(1e6 * subject.gain_scale)])
    luck = np.exp(rng.logistic(0, 0.04, count) + own.normal(0, 0.02, count))
    given = {"delay": 0.0, "payload": 0.0, "slope": 0.0, "friction": 1.0, "motor_strength": 1.0}
    given |= trials.conditions
    fell = (given["delay"] + subject.added_delay) * luck > LIMITS["delay"]
    fell |= given["payload"] * luck > LIMITS["payload"]
    fell |= given["slope"] * luck > np.radians(12)
    fell |= given["friction"] < LIMITS["friction"] * luck
    fell |= given["motor_strength"] < LIMITS["motor_strength"] * luck
    if trials.pushes is not None:
        force = np.linalg.norm(trials.pushes[:, 1:], axis=1)
        left = trials.pushes[:, 2] > 0.99 * force
        fell |= force * luck > np.where(left, 200, 400) * subject.gain_scale
    steps = np.zeros((count, 24, 6))
    steps[..., :3] = [[1 + 0.3 * step, step % 2, 0.07] for step in range(24)]
    velocity = 0.9 * trials.command + own.normal(0, 0.01, (count, 3))
    return {"fell": fell, "velocity": velocity, "landings": steps}


@cache
def g1():
    return deployed(*load_matching("g1"))


def made_up(subjects, trials=16, seed=0):
    """Return what `assess` finds in that world."""
    with mock.patch.object(probes, "_simulate", _simulate):
        return assess(subjects, trials, seed)


@cache
def verdict():
    return made_up([g1()], 32)[0].entries
