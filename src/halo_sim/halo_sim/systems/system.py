"""A system is a robot with all that simulating it takes: starts, noise, pushes and a fall rule."""

from dataclasses import dataclass, field
from pathlib import Path

import yaml

from halo_impact_detector.common.errors import unknown
from halo_impact_detector.robots.robot import Robot, load_robot
from halo_sim.systems.flaws import Flaws, Motor

_SYSTEMS = Path(__file__).parent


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
    joints: dict[str, list[float]] = field(default_factory=dict)
    """Position ranges. Other joints start at the policy's default pose."""
    velocity: tuple[float, float] = (0.0, 0.0)
    """Range of every velocity except a floating base's vertical one."""
    joint_velocities: dict[str, list[float]] = field(default_factory=dict)
    """Ranges that replace `velocity` for single joints."""


@dataclass(frozen=True)
class System:
    """A robot in simulation."""

    name: str
    robot: Robot
    model_path: Path
    """The MJCF that is simulated."""
    base: str
    """The body whose height tells a fall, and whose speed is reported."""
    fall_height: float
    """The system has fallen once the base is lower than this, m."""
    contacts: list[list[str]]
    """For each foot, its body and the body it lands on."""
    command: tuple[float, float, float]
    """The usual command: forward and leftward m/s, and yaw rad/s."""
    push_body: str
    """The body that pushes act on."""
    push_axes: list[int]
    """The world axes that random pushes act along."""
    push_limit: float
    """A first guess at the force, in N, such that pushes uniform up to it fell half of trials."""
    start: Start
    noise: Noise
    commands: tuple[tuple[float, float, float], tuple[float, float, float]] | None = None
    """The lowest and the highest command that a joystick gives. None if it cannot be steered."""
    flaws: Flaws | None = None
    """How real robots of this kind differ from the model. None if there are no real ones."""
    motor_slots: list[int] | None = None
    """Each joint's number in the vendor's motor array, where the numbers have gaps."""


def system_names() -> list[str]:
    """Return the names of the built-in systems."""
    return sorted(path.stem for path in _SYSTEMS.glob("*.yaml"))


def load_system(name: str, robot_model: str | Path | None = None) -> System:
    """Load a built-in system. `robot_model` replaces its MJCF with one of the same joints."""
    if name not in system_names():
        raise unknown("system", name, system_names())
    config = yaml.safe_load((_SYSTEMS / f"{name}.yaml").read_text())
    if "like" in config:
        config = yaml.safe_load((_SYSTEMS / f"{config.pop('like')}.yaml").read_text()) | config
    robot = load_robot(config["robot"])
    parsed = {
        "robot": robot,
        "model_path": Path(robot_model).expanduser().resolve() if robot_model else robot.model_path,
        "command": tuple(config["command"]),
        "start": Start(**config["start"]),
        "noise": Noise(**config["noise"]),
    }
    if "commands" in config:
        parsed["commands"] = tuple(map(tuple, config["commands"]))
    if "flaws" in config:
        motors = config["flaws"]["motors"]
        pairs = ({k: v if k == "joints" else tuple(v) for k, v in m.items()} for m in motors)
        parsed["flaws"] = Flaws(tuple(Motor(**motor) for motor in pairs))  # type: ignore[arg-type]
    return System(name=name, **(config | parsed))
