"""A touchdown and the landings predicted from it, as one table."""

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.robots.robot import Robot
from halo_rom.display.footsteps import landing_poses, predicted_footsteps
from halo_rom.monitor.judgement import Judgement

FIELDS = ("x", "y", "yaw", "foot", "time", "radius", "time_radius")
"""The columns, named as in `halo_msgs/PredictedLanding`."""


def landings(robot: Robot, judgement: Judgement) -> Array:
    """Return (1 + N, 7) `FIELDS` of the touchdown itself and the N landings after it.

    They are in the touchdown's section frame, in m, rad and s, with NaN for what the bundle does
    not predict. A robot that is no biped has no rows.
    """
    if robot.biped is None:
        return np.zeros((0, len(FIELDS)))
    touchdown, prediction = judgement.touchdown, judgement.prediction
    table = np.full((1 + len(prediction.feet), len(FIELDS)), np.nan)
    landed = landing_poses(robot, touchdown.state[None], np.array([touchdown.foot]))[0]
    table[0] = (*landed, touchdown.foot, 0, 0, 0)
    table[1:, :4] = predicted_footsteps(robot, judgement)
    if prediction.times is not None:
        table[1:, 4] = prediction.times
    if prediction.radii is not None:
        table[1:, 5:] = prediction.radii
    return table
