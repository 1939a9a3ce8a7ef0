"""How real robots differ from their model, and from one another."""

import re
from dataclasses import dataclass

Range = tuple[float, float]


@dataclass(frozen=True)
class Motor:
    """One kind of motor, as seen at the joint."""

    joints: str
    """A regular expression, found in the name of each joint that this kind drives."""
    speeds: Range
    """The torque is full up to the first, and falls in a line to zero at the second, rad/s."""
    torques: Range
    """The most when driving, and when braking, N m."""
    friction: Range
    """Dry in N m, and viscous in N m s/rad."""


@dataclass(frozen=True)
class Flaws:
    """Each robot draws its own. A pair is a uniform range, and a number a standard deviation."""

    motors: tuple[Motor, ...] = ()
    """The first match counts. Other joints keep the model's torque limit, at any speed."""
    other_friction: Range = (0.01, 0.001)
    """Dry and viscous friction of those other joints, for each N m of their torque limit."""
    joint_friction: Range = (0.0, 1.5)
    """Multiplies the friction of all the robot's motors."""
    delay: Range = (0.0, 0.022)
    """From an action to the motors, s."""
    gain_scale: Range = (0.93, 1.07)
    """Multiplies the gains, motor by motor."""
    mass_scale: Range = (0.95, 1.05)
    """Multiplies mass and inertia, link by link."""
    payload: Range = (0.0, 0.08)
    """A load on the pushed body, as a share of the robot's mass."""
    payload_reach: Range = (-0.08, 0.08)
    """Its place along each axis from that body's centre of mass, m."""
    floor_friction: Range = (0.6, 1.2)
    floor_softness: Range = (0.01, 0.022)
    """The floor's contact time constant, s."""
    slope: Range = (0.0, 0.03)
    """The floor rises this steeply in a random direction, rad."""
    encoder_offset: float = 0.01
    """Error of each joint's zero, rad. The joint's own servo reads it too."""
    encoder_step: Range = (0.0001, 0.0005)
    """The encoders' resolution, rad."""
    velocity_lag: Range = (0.0, 0.006)
    """Time constant of the low-pass filter on joint velocities, s."""
    noise_scale: Range = (0.3, 1.2)
    """Multiplies the system's white sensor noise."""
    imu_mounting: float = 0.005
    """Roll and pitch of the IMU against its place in the model, rad."""
    gyro_bias: tuple[float, float, float] = (0.004, 0.004, 0.0015)
    """About each of the IMU's axes, rad/s."""
    accel_bias: float = 0.06
    """Along each axis, m/s^2."""
    tilt_gain: Range = (0.15, 0.7)
    """How fast the orientation filter turns towards the accelerometer's up, 1/s."""

    def motor_of(self, joint: str) -> Motor | None:
        """Return the kind of motor that drives a joint, if it is known."""
        return next((motor for motor in self.motors if re.search(motor.joints, joint)), None)
