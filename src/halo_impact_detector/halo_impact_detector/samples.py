"""Sensor samples: all that the detector ever sees."""

from dataclasses import dataclass, fields
from typing import Any

from halo_impact_detector.common.arrays import Array


@dataclass(frozen=True)
class Samples:
    """Consecutive samples of one stream, with leading shape (T,), or of B streams, (B, T)."""

    time: Array
    """(...,) seconds on the source's own clock."""
    q: Array
    """(..., J) joint positions in rad or m, in the order of `Robot.joint_names`."""
    dq: Array
    """(..., J) joint velocities in rad/s or m/s."""
    quat: Array
    """(..., 4) orientation w, x, y, z of the IMU in a z-up world of any heading."""
    gyro: Array
    """(..., 3) angular velocity in the IMU's frame, rad/s."""
    accel: Array
    """(..., 3) specific force in the IMU's frame, m/s^2: +9.81 upward at rest."""

    def __getitem__(self, index: Any) -> "Samples":
        """Index the leading axes of every field."""
        return Samples(*(getattr(self, field.name)[index] for field in fields(self)))
