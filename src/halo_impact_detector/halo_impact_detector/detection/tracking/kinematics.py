"""Forward kinematics of the soles, the base and the IMU."""

from collections.abc import Sequence

import mujoco
import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.jit import compiled
from halo_impact_detector.common.vectors import (
    FORWARD,
    LEFTWARD,
    ZERO,
    Quat,
    Vector,
    about,
    add,
    cross,
    inverse,
    multiply,
    quat,
    rotate,
    store,
    subtract,
    vector,
)
from halo_impact_detector.detection.tracking.memory import IMU, Record
from halo_impact_detector.robots.biped import Biped

_SEGMENT = np.dtype(
    [
        ("position", float, 3),
        ("orientation", float, 4),
        ("axis", float, 3),
        ("joint", np.int64),  # Index among the joints, or -1 for the fixed end of a chain.
        ("slides", np.int64),
    ]
)
_FLAT = 0.02
"""Slope of a sole, rad, from which it stands on its edge alone."""


def pack_chains(biped: Biped, joint_names: Sequence[str]) -> Array:
    """Return the four chains, one after another, with fixed links folded into their neighbours."""
    segments = []
    for chain in biped.chains():
        offset = np.eye(4)
        for link in chain:
            offset = offset @ link.offset
            if link.joint or link is chain[-1]:
                turn = np.zeros(4)
                mujoco.mju_mat2Quat(turn, offset[:3, :3].flatten())
                joint = joint_names.index(link.joint) if link.joint else -1
                segments.append((offset[:3, 3], turn, link.axis, joint, link.slides))
                offset = np.eye(4)
    return np.array(segments, _SEGMENT)


@compiled
def locate(frames: Array, chains: Array, q: Array, dq: Array, attitude: Quat, gyro: Vector) -> None:
    """Fill the four `frames` with their motion relative to the IMU's origin, in world axes."""
    position, turn, velocity, spin = ZERO, (1.0, 0.0, 0.0, 0.0), ZERO, ZERO
    done = 0
    for index in range(len(chains)):
        segment = chains[index]
        arm = rotate(turn, vector(segment.position))
        position, velocity = add(position, arm), add(velocity, cross(spin, arm))
        turn = multiply(turn, quat(segment.orientation))
        if segment.joint < 0:
            _set(frames[done], position, turn, velocity, spin)
            position, turn, velocity, spin = ZERO, (1.0, 0.0, 0.0, 0.0), ZERO, ZERO
            done += 1
            continue
        axis = rotate(turn, vector(segment.axis))
        value, rate = q[segment.joint], dq[segment.joint]
        if segment.slides:
            position = add(position, axis, value)
            velocity = add(add(velocity, cross(spin, axis), value), axis, rate)
        else:
            turn, spin = multiply(about(axis, value), turn), add(spin, axis, rate)

    imu = frames[IMU]
    origin, origin_velocity, imu_turn = (
        vector(imu.position),
        vector(imu.velocity),
        quat(imu.orientation),
    )
    root_spin = subtract(rotate(imu_turn, gyro), vector(imu.spin))
    to_world = multiply(attitude, inverse(imu_turn))
    for index in range(len(frames)):
        frame = frames[index]
        arm = subtract(vector(frame.position), origin)
        velocity = add(subtract(vector(frame.velocity), origin_velocity), cross(root_spin, arm))
        spin = rotate(to_world, add(vector(frame.spin), root_spin))
        turn = multiply(to_world, quat(frame.orientation))
        _set(frame, rotate(to_world, arm), turn, rotate(to_world, velocity), spin)


@compiled
def lowest_point(sole: Record, half_size: tuple[float, float]) -> tuple[float, Vector]:
    """Return the height of a sole's lowest corner, and where in its own frame it would touch."""
    turn = quat(sole.orientation)
    pitch, roll = rotate(turn, FORWARD)[2], rotate(turn, LEFTWARD)[2]
    height = sole.position[2] - abs(pitch) * half_size[0] - abs(roll) * half_size[1]
    along, across = pitch / max(abs(pitch), _FLAT), roll / max(abs(roll), _FLAT)
    return height, (-along * half_size[0], -across * half_size[1], 0.0)


@compiled
def lower_first(frames: Array) -> tuple[int, int]:
    """Return the two sides in an order that favours neither left nor right."""
    return (0, 1) if frames[0].position[2] <= frames[1].position[2] else (1, 0)


@compiled
def point_velocity(frame: Record, point: Vector) -> Vector:
    """Return the velocity of a point that is given in the frame's own axes."""
    arm = rotate(quat(frame.orientation), point)
    return add(vector(frame.velocity), cross(vector(frame.spin), arm))


@compiled
def _set(frame: Record, position: Vector, turn: Quat, velocity: Vector, spin: Vector) -> None:
    store(frame.position, position)
    store(frame.orientation, turn)
    store(frame.velocity, velocity)
    store(frame.spin, spin)
