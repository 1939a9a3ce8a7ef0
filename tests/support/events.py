"""Made-up touchdowns and frames of a G1, and a bundle whose verdicts can be worked out by hand."""

from dataclasses import replace
from functools import cache

import numpy as np

from halo_impact_detector.events import Frame, Touchdown
from halo_impact_detector.robots.robot import load_robot
from support.bundles import linear_bundle

HEIGHT = 0.75


@cache
def plain_bundle():
    """Its region is the ball of radius 6, and z -> z / 2. Steps are late after 0.48 s."""
    robot = load_robot("g1")
    states = np.random.default_rng(0).normal(0, 0.01, (400, len(robot.state_names)))
    states[:, 2:4] += HEIGHT, 1.0
    return linear_bundle(robot, states)


def touchdown(time, foot=0, latent=(0.0, 0.0), bundle=None, **changes):
    state = (bundle or plain_bundle()).decode(np.array(latent), foot)
    return replace(Touchdown(time, foot, state, detected_at=time), **changes)


def frame(time, **changes):
    """An upright robot in the middle of a step."""
    state = np.zeros(len(plain_bundle().state_names))
    state[2:4] = HEIGHT, 1.0
    swing_foot, gravity = np.array([0, 0.2, 0.05, 1, 0, 0]), np.array([0, 0, 9.81])
    usual = Frame(time, state, 0, swing_foot, gravity, 0.02, HEIGHT, True, True, 0)
    return replace(usual, **changes)


def play(monitor, start, end, **changes):
    """Give frames from `start` until before `end`, and return the statuses."""
    times = np.arange(round(start * 50), round(end * 50)) / 50
    return [monitor.on_frame(frame(time, **changes)) for time in times.tolist()]
