"""All that the detector remembers of a stream, as numpy records. Zeros are a fresh start.

"World" is the IMU's world less the tilt bias. Its origin drifts, so only differences count.
"""

from typing import Any

import numpy as np

Record = Any
"""One element of a record array. Its fields read as attributes."""

HISTORY = 128
"""Samples kept to look back for an impact."""
BASE, IMU = 2, 3
"""Places among a sample's four frames, after the left and right sole."""

MOTION = np.dtype(
    [
        ("position", float, 3),  # m
        ("orientation", float, 4),
        ("velocity", float, 3),  # m/s
        ("spin", float, 3),  # rad/s
    ]
)
"""A frame's pose and velocity in the world."""

FOOT = np.dtype(
    [
        ("quick", float, 3),  # Mean velocity of the contact point over the last moment, m/s.
        ("slow", float, 3),  # The same over longer.
        ("planted", float),  # From 0 to 1: how surely the foot rests on the ground.
        ("height", float),  # Of the lowest corner above the floor, m.
        ("sink", float),  # Downward speed of the contact point, lightly smoothed, m/s.
        ("descent", float),  # Recent peak of `sink`, m/s.
        ("rest_height", float),  # Least `height` since landing, m.
        ("rest_position", float, 3),  # Where the sole last rested, m.
        ("rested_at", float),  # When it last did, s.
        ("still", float),  # For how long the foot has not moved, s.
        ("low", float),  # For how long it has been level with the floor, s.
        ("swing", float),  # How long its last swing took, s.
        ("peak", float),  # Greatest `height` of this swing, m.
        ("moment", float),  # Of the specific force about the other foot, over this swing, m^2/s.
        ("impulse", float),  # Of the upward specific force over this swing, m/s.
        ("airborne", bool),
    ],
    align=True,
)

STREAM = np.dtype(
    [
        ("time", float),  # Of the last sample, s.
        ("began", float),  # When tracking last started, s.
        ("count", np.int64),  # Samples tracked since then.
        ("touchdowns", np.int64),
        ("frame_slot", float),  # The period of the last frame.
        ("force_sum", float, 3),  # Specific force in the world, summed since the last frame.
        ("force_count", float),
        ("force", float, 3),  # The last specific force in the world, m/s^2.
        ("implied_force", float, 3),  # The same, from the change of the estimated velocity.
        ("position", float, 3),  # Of the IMU, m.
        ("estimate", float, 9),  # The Kalman filter's.
        ("covariance", float, (9, 9)),
        ("scratch", float, 9),
        ("slack", float),  # How much the tilt's uncertainty blurs the feet's relative height, m.
        ("floor", float),  # Height of the floor, m.
        ("lift", float),  # Upward specific force, smoothed, m/s^2.
        ("fell_at", float),  # When the robot was last nearly weightless, s.
        ("slope", float),  # Of the lower sole from side to side, smoothed, rad.
        ("spin", float),  # Of the lower sole, smoothed, rad/s.
        ("grace", float),  # Seconds for which flailing feet may still be a stumble.
        ("trust", float),  # Evidence that the feet carry the robot. Negative if it seems to hang.
        ("swung_at", float),  # When a foot was last in the air, s.
        ("pause", float),  # How long both feet stayed down before the last swing, s.
        ("stance", np.int64),
        ("seen", bool),  # `time` is set.
        ("has_accelerometer", bool),
        ("linked", bool),  # Tracking has not broken off since the last touchdown.
        ("held", bool),  # The robot is upright, and something carries its weight.
        ("hanging", bool),
    ],
    align=True,
)

REPORT = np.dtype(
    [
        ("stream", np.int64),
        ("is_touchdown", bool),
        ("time", float),
        ("foot", np.int64),
        ("detected_at", float),
        ("sliding", bool),
        ("chatter", bool),
        ("after_gap", bool),
        ("tilt", float),
        ("height", float),
        ("supported", bool),
        ("stepping", bool),
        ("touchdowns", np.int64),
    ],
    align=True,
)
"""The scalars of a `Touchdown` or a `Frame`. Its arrays go in a row of floats beside it."""
