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
        ("drift", float, 3),  # Recent mean velocity of the contact point, m/s.
        ("planted", float),  # From 0 to 1: how surely the foot rests on the ground.
        ("height", float),  # Of the lowest corner above the floor, m.
        ("sink", float),  # Downward speed of the contact point, lightly smoothed, m/s.
        ("descent", float),  # Recent peak of `sink`, m/s.
        ("rest_height", float),  # Least `height` since landing, m.
        ("rest_position", float, 3),  # Where the sole last rested, m.
        ("rested_at", float),  # When it last did, s.
        ("peak", float),  # Greatest `height` of this swing, m.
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
        ("position", float, 3),  # Of the IMU, m.
        ("velocity", float, 3),  # Of the IMU, m/s.
        ("variance", float),  # Of each part of `velocity`, m^2/s^2.
        ("force_bias", float, 3),  # In the IMU's frame, m/s^2.
        ("tilt_bias", float, 3),  # Rotation vector that corrects the IMU, in its frame, rad.
        ("tilt_evidence", float),  # Seconds of flat stance behind `tilt_bias`.
        ("floor", float),  # Height of the floor, m.
        ("lift", float),  # Upward specific force, smoothed, m/s^2.
        ("floating", float),  # Evidence that something other than the feet holds the robot, s.
        ("swung_at", float),  # When a foot was last in the air, s.
        ("pause", float),  # How long both feet stayed down before the last swing, s.
        ("stance", np.int64),
        ("seen", bool),  # `time` is set.
        ("linked", bool),  # Tracking has not broken off since the last touchdown.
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
