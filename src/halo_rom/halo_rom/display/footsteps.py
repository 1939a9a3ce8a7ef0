"""Where the predicted steps land."""

from functools import lru_cache

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.robots.robot import Robot
from halo_rom.model.legs import STEP_SIGNS, Soles, chain_steps
from halo_rom.monitor.judgement import Judgement

_soles = lru_cache(maxsize=8)(lambda robot: Soles(robot, robot.state_names))


def predicted_footsteps(robot: Robot, judgement: Judgement) -> Array:
    """Return (N, 4) x, y, yaw and foot of each predicted landing, in the touchdown's section frame.

    Positions are the sole's, in m. A robot that is no biped has no footsteps.
    """
    touchdown, prediction = judgement.touchdown, judgement.prediction
    if robot.biped is None:
        return np.zeros((0, 4))
    if prediction.landings is not None:
        return np.column_stack([prediction.landings, prediction.feet])
    feet = np.array([touchdown.foot, *prediction.feet], int)
    steps = landing_poses(robot, np.vstack([touchdown.state, prediction.states]), feet)
    stride = 2 if feet[0] == feet[1] else 1
    if stride == 2:  # A stride map skips the other foot's step, which a symmetric gait mirrors.
        steps = np.stack([steps * STEP_SIGNS[:3], steps], axis=1).reshape(-1, 3)[1:]
    return np.column_stack([chain_steps(steps)[::stride], feet])[1:]


def landing_poses(robot: Robot, states: Array, feet: Array) -> Array:
    """Return (N, 3) x, y and yaw of the landing sole in each of (N, nx) states' section frames."""
    return _soles(robot)(states, feet)
