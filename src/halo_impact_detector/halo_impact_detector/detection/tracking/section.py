"""The state in the section frame: at the stance sole, z up, x along that foot's heading."""

import math

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.jit import compiled
from halo_impact_detector.common.vectors import (
    FORWARD,
    LEFTWARD,
    UP,
    ZERO,
    Quat,
    about,
    add,
    multiply,
    quat,
    rotate,
    store,
    subtract,
    unit,
    vector,
)
from halo_impact_detector.detection.tracking.memory import BASE, Record


@compiled
def write_state(row: Array, frames: Array, joints: Array, stance: int, ahead: float) -> Quat:
    """Write the state at the start of `row`, and return the turn from the world to the section.

    `joints` is (2, J): positions and velocities. Positions are carried on by `ahead` seconds.
    """
    base, sole, count = frames[BASE], frames[stance], joints.shape[1]
    turn = about(UP, -_heading(sole))
    position = add(vector(base.position), vector(base.velocity), ahead)
    x, y, z = add(ZERO, vector(base.spin), ahead / 2)
    store(row, rotate(turn, subtract(position, vector(sole.position))), 0)
    store(row, unit(multiply(turn, multiply((1.0, x, y, z), quat(base.orientation)))), 3)
    store(row, rotate(turn, vector(base.velocity)), 7 + count)
    store(row, rotate(turn, vector(base.spin)), 10 + count)
    for joint in range(count):
        row[7 + joint] = joints[0, joint] + ahead * joints[1, joint]
        row[13 + count + joint] = joints[1, joint]
    return turn


@compiled
def _heading(sole: Record) -> float:
    toe, side = rotate(quat(sole.orientation), FORWARD), rotate(quat(sole.orientation), LEFTWARD)
    if abs(toe[2]) < 0.9 and rotate(quat(sole.orientation), UP)[2] > 0:
        return math.atan2(toe[1], toe[0])
    # In a fall the toe can point straight down or beyond, where its own heading would flip.
    return math.atan2(-side[0], side[1])
