"""Vectors and w, x, y, z quaternions as tuples, which compiled code keeps in registers."""

import math

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.jit import compiled

Vector = tuple[float, float, float]
Quat = tuple[float, float, float, float]

ZERO, FORWARD, LEFTWARD, UP = (0.0, 0.0, 0.0), (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


@compiled
def vector(values: Array, start: int = 0) -> Vector:
    """Read three values of an array."""
    return values[start], values[start + 1], values[start + 2]


@compiled
def axis_vector(axis: int) -> Vector:
    """Return the unit vector along x, y or z."""
    return (FORWARD, LEFTWARD, UP)[axis]


@compiled
def quat(values: Array) -> Quat:
    """Read a (4,) array."""
    return values[0], values[1], values[2], values[3]


@compiled
def store(target: Array, values: tuple[float, ...], start: int = 0) -> None:
    """Write a tuple into an array from index `start`."""
    for index in range(len(values)):
        target[start + index] = values[index]


@compiled
def add(a: Vector, b: Vector, times: float = 1.0) -> Vector:
    """Return a + times * b."""
    return a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]


@compiled
def subtract(a: Vector, b: Vector) -> Vector:
    """Return a - b."""
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@compiled
def cross(a: Vector, b: Vector) -> Vector:
    """Return a x b."""
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@compiled
def dot(a: Vector, b: Vector) -> float:
    """Return the scalar product."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@compiled
def norm(a: Vector) -> float:
    """Return the length."""
    return math.sqrt(dot(a, a))


@compiled
def multiply(a: Quat, b: Quat) -> Quat:
    """Return the rotation that applies `b`, then `a`."""
    return (
        a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3],
        a[0] * b[1] + a[1] * b[0] + a[2] * b[3] - a[3] * b[2],
        a[0] * b[2] - a[1] * b[3] + a[2] * b[0] + a[3] * b[1],
        a[0] * b[3] + a[1] * b[2] - a[2] * b[1] + a[3] * b[0],
    )


@compiled
def inverse(a: Quat) -> Quat:
    """Return the opposite rotation."""
    return a[0], -a[1], -a[2], -a[3]


@compiled
def unit(a: Quat) -> Quat:
    """Return the same rotation with length 1 and w >= 0."""
    size = math.copysign(math.sqrt(a[0] * a[0] + a[1] * a[1] + a[2] * a[2] + a[3] * a[3]), a[0])
    return a[0] / size, a[1] / size, a[2] / size, a[3] / size


@compiled
def rotate(a: Quat, v: Vector) -> Vector:
    """Take a vector from the body's frame into the parent's."""
    axis = (a[1], a[2], a[3])
    once = cross(axis, v)
    return add(add(v, once, 2 * a[0]), cross(axis, once), 2.0)


@compiled
def about(axis: Vector, angle: float) -> Quat:
    """Return the rotation by `angle` radians about a unit axis."""
    sine = math.sin(angle / 2)
    return math.cos(angle / 2), sine * axis[0], sine * axis[1], sine * axis[2]
