"""The checks, each with its words. An earlier one's fault may make the later ones fail too."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from halo_impact_detector.recordings.checks import sensors
from halo_impact_detector.recordings.checks.legs import Legs
from halo_impact_detector.recordings.checks.posture import Posture
from halo_impact_detector.robots.biped import Biped
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.samples import Samples

STEPS = 25
"""Samples from one window to the next. Only the legs look further back."""


@dataclass(frozen=True)
class Check:
    """What to say when one fails."""

    reason: str
    """The contradiction, with no figures."""
    remedy: str
    """For when no known change explains it."""
    rest: int = 4
    """Once it is trusted, it looks at one window in this many."""


CHECKS = {
    "rate": Check(
        "the values change far more slowly than the clock ticks",
        "Something repeats old values under new times. Record at the source, at 50 Hz or more.",
        rest=2,
    ),
    "frozen": Check(
        "the IMU's orientation never changes while its gyro turns",
        "This IMU gives no orientation, like the one in a lidar. Record the body's IMU, and in a "
        "bag choose it with --imu-topic.",
    ),
    "accelerometer": Check(
        "the accelerometer does not read gravity's 9.81 m/s^2",
        "It must be in m/s^2 and include gravity.",
    ),
    "gyro": Check(
        "the quaternion turns otherwise than the gyro says",
        "Both must come from one IMU on one clock, with the gyro in rad/s in the IMU's own axes.",
    ),
    "gravity": Check(
        "the quaternion puts gravity elsewhere than the accelerometer does",
        "The quaternion must be w, x, y, z in a z-up world. Restart the IMU while it is still.",
    ),
    "velocities": Check(
        "the joint velocities are not the slope of the positions",
        "Both must be in one order, in rad and rad/s, on a clock in seconds.",
    ),
    "upside down": Check(
        "the IMU has the robot upside down",
        "Give the frame that the IMU reports in as `imu` in the robot's YAML.",
    ),
    "limits": Check(
        "joint angles are beyond their limits",
        "Check the robot, and the joints' order, signs and zeros. If the model's limits are too "
        "narrow, widen them.",
    ),
    "legs": Check(
        "the legs move otherwise than the IMU says",
        "Check the robot, the joints' order and signs, and the IMU's frame.",
        rest=24,
    ),
}


class Measures:
    """Takes each check's measure of one biped's samples."""

    def __init__(self, robot: Robot, biped: Biped) -> None:
        self.robot, self.posture = robot, Posture(robot, biped)
        self.legs = Legs(robot, biped, self.posture)
        self._short: dict[str, Callable[[Samples], float]] = {
            "rate": sensors.held_values,
            "frozen": sensors.frozen_orientation,
            "accelerometer": sensors.gravity_size,
            "gyro": sensors.orientation_against_gyro,
            "gravity": self.posture.gravity_astray,
            "velocities": sensors.velocities_against_positions,
            "upside down": self.posture.upside_down,
            "limits": self.posture.past_limits,
        }

    def misfits(self, check: str, window: Samples) -> Iterator[float]:
        """Yield a window's misfits, a little work at a time. The largest counts."""
        if check in self._short:
            yield self._short[check](latest(window))
        else:
            yield from self.legs.misfits(window)


def latest(window: Samples) -> Samples:
    """Return the part of a window that the one before did not hold."""
    return window[-STEPS - 1 :]
