"""How the feet move in the world over a second, given where they are from the IMU."""

import math

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.recordings.checks.sensors import attitudes, world_force
from halo_impact_detector.samples import Samples

_EVERY = 4
_ROCKING = 3.0
"""The m/s^2 of unrest that a sole's turning at 1 rad/s counts for."""
_SWING = 1.5
"""Least m/s^2 of a foot that swings."""


class Stride:
    """The IMU's own motion through a window, at N samples some 80 ms apart."""

    def __init__(self, window: Samples) -> None:
        self.q, self._turns = window.q[::_EVERY], attitudes(window.quat[::_EVERY])
        time, force = window.time[::_EVERY, None], world_force(window)
        self._steps, self._spans = time[1:] - time[:-1], time[2:] - time[:-2]
        path, halves = force - force.mean(axis=0), np.diff(window.time)[:, None] / 2
        for _ in range(2):
            path[1:], path[0] = np.cumsum(halves * (path[1:] + path[:-1]), axis=0), 0
        self._acceleration = self._curvature(path[::_EVERY])
        self._shaking = _length(self._acceleration).mean()

    def feet(self, poses: Array) -> tuple[Array, Array, Array]:
        """Judge K readings, each as (2, N, 4, 4) poses of the soles in the IMU's frame.

        Returns:
            (K,) the median unrest of the stiller foot: its acceleration and its rocking.
            (K,) whether the feet take turns to swing and to rest, as those of a walk do.
            (K,) whether any foot swings.
        """
        world = self._turns @ poses[..., :3, :]
        axes = world[..., :3].reshape(*world.shape[:-2], 9)
        moves = _length(self._curvature(world[..., 3]) + self._acceleration)
        rocks = _length((axes[..., 2:, :] - axes[..., :-2, :]) / self._spans) / math.sqrt(2)
        middle = moves.shape[-1] // 2
        unrest = np.sort((moves + _ROCKING * rocks).min(axis=1))[:, middle]
        rest, peaks = np.sort(moves.min(axis=1))[:, middle], np.sort(moves)[..., -2]
        walks = (rest < 2.2 * self._shaking) & (peaks.min(axis=1) > 2.5 * rest)
        return unrest, walks, peaks.max(axis=1) > _SWING

    def balance(self, poses: Array, centre: Array) -> tuple[float, float]:
        """Judge (2, N, 4, 4) poses by the side that the lower foot is on.

        Args:
            poses: of the soles in the IMU's frame.
            centre: (N, 3) places of the body's mass in that frame.

        Returns:
            The metres by which that foot is beside the line of the force on the body.
            The body's acceleration away from that foot's side, m/s^2.
        """
        world = (self._turns @ poses[..., :3, 1::2])[:, 1:-1]
        centre = (self._turns @ centre[..., None])[..., 0]
        leftward, places = world[..., 0].mean(axis=0), world[..., 1] - centre[1:-1]
        push = self._acceleration + self._curvature(centre)
        left_lower = places[1, :, 2] - places[0, :, 2]
        foot = np.where(left_lower[:, None] > 0, places[0], places[1])
        beside = foot - push * foot[:, 2:] / (9.81 + push[:, 2:])
        # What both feet have in common, such as a load on one side, drops out.
        side = np.clip(left_lower / 0.03, -1, 1)
        side -= side.mean()
        if not (weight := np.abs(side).sum()) > 3:
            return math.nan, math.nan
        off, toward = (side @ (each * leftward).sum(axis=1) / weight for each in (beside, push))
        return abs(off), -toward

    def _curvature(self, path: Array) -> Array:
        speed = (path[..., 1:, :] - path[..., :-1, :]) / self._steps
        return np.asarray(2 * (speed[..., 1:, :] - speed[..., :-1, :]) / self._spans)


def _length(vectors: Array) -> Array:
    return np.asarray(np.sqrt((vectors * vectors).sum(axis=-1)))
