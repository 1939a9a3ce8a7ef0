"""Quaternion helpers over any leading shape. Quaternions are w, x, y, z."""

import numpy as np

from halo_impact_detector.common.arrays import Array


def multiply(a: Array, b: Array) -> Array:
    """Return the rotation that applies `b`, then `a`."""
    aw, ax, ay, az = np.moveaxis(a, -1, 0)
    bw, bx, by, bz = np.moveaxis(b, -1, 0)
    parts = (
        aw * bw - ax * bx - ay * by - az * bz,
        aw * bx + ax * bw + ay * bz - az * by,
        aw * by - ax * bz + ay * bw + az * bx,
        aw * bz + ax * by - ay * bx + az * bw,
    )
    return np.stack(parts, axis=-1)


def inverse(quat: Array) -> Array:
    """Return the opposite rotation."""
    return quat * np.array([1.0, -1.0, -1.0, -1.0])


def rotate(quat: Array, vector: Array) -> Array:
    """Rotate (..., 3) vectors from the body's frame into the parent's."""
    twice = 2 * np.cross(quat[..., 1:], vector)
    return np.asarray(vector + quat[..., :1] * twice + np.cross(quat[..., 1:], twice))


def from_rotation_vector(vector: Array) -> Array:
    """Return the rotation by |vector| radians about `vector`."""
    half = np.linalg.norm(vector, axis=-1, keepdims=True) / 2
    return np.concatenate([np.cos(half), vector / 2 * np.sinc(half / np.pi)], axis=-1)


def up_in_body(quat: Array) -> Array:
    """Return the world's z axis in the body's frame, (..., 3)."""
    w, x, y, z = np.moveaxis(quat, -1, 0)
    return np.stack([2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)], axis=-1)


def yaw(quat: Array) -> Array:
    """Return the heading of the body's x axis, in radians."""
    w, x, y, z = np.moveaxis(quat, -1, 0)
    return np.asarray(np.arctan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z)))


def to_heading(vector: Array, heading: Array) -> Array:
    """Express the x and y of world vectors in a frame turned by `heading` radians, (..., 2)."""
    cos, sin, x, y = np.cos(heading), np.sin(heading), vector[..., 0], vector[..., 1]
    return np.stack([cos * x + sin * y, cos * y - sin * x], axis=-1)
