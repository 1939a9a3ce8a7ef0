"""What a system file, or the `simulation` mapping of a robot's YAML, can say."""

from dataclasses import dataclass, field

from halo_sim.systems.flaws import Flaws, Range

Command = tuple[float, float, float]
"""Forward and leftward m/s, and yaw rad/s."""


@dataclass(frozen=True)
class Noise:
    """Standard deviations of the sensor errors. The default is none."""

    q: float = 0.0
    """Joint position, rad or m."""
    dq: float = 0.0
    """Joint velocity, rad/s or m/s."""
    orientation: float = 0.0
    """IMU orientation, rad about each axis."""
    gyro: float = 0.0
    """Angular velocity, rad/s."""
    accel: float = 0.0
    """Specific force, m/s^2."""
    tilt_bias: float = 0.0
    """Roll and pitch error of the IMU's orientation, rad, constant over an episode."""


@dataclass(frozen=True)
class Start:
    """The paper's random starts. Each range is (low, high) of a uniform draw."""

    height: float = 0.0
    """Height of a floating base, m."""
    drop: float | None = None
    """Takes the place of `height`: the feet start this far above the floor, m."""
    joints: dict[str, Range] = field(default_factory=dict)
    """Position ranges. Other joints start at the policy's default pose."""
    velocity: Range = (0.0, 0.0)
    """Range of every velocity except a floating base's vertical one."""
    joint_velocities: dict[str, Range] = field(default_factory=dict)
    """Ranges that replace `velocity` for single joints."""


@dataclass(frozen=True)
class Settings:
    """`System` explains most fields. None is derived from the model, and defaults suit a biped."""

    like: str | None = None
    """A built-in system whose settings, rotor inertias and servos this one starts from."""
    model: str | None = None
    """The MJCF or URDF to simulate, if it is not the robot's, from the folder of the YAML."""
    armature: float | dict[str, float] | None = None
    """Rotor inertia in kg m^2: of all joints, or by regular expressions found in their names."""
    torque_limit: float | dict[str, float] | None = None
    """In N m, given in the same way."""
    base: str | None = None
    fall_height: float | None = None
    contacts: tuple[tuple[str, str], ...] | None = None
    command: Command = (0.5, 0.0, 0.0)
    commands: tuple[Command, Command] | None = ((-0.4, -0.3, -0.8), (0.9, 0.3, 0.8))
    push_body: str | None = None
    push_axes: tuple[int, ...] = (0, 1)
    push_limit: float | None = None
    start: Start = field(default_factory=lambda: Start(drop=0.005, velocity=(-0.2, 0.2)))
    noise: Noise = Noise(0.0003, 0.04, 0.0005, 0.01, 0.1, 0.015)
    flaws: Flaws | None = field(default_factory=Flaws)
