"""A system is a robot with all that simulating it takes: starts, noise, pushes and a fall rule."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import mujoco
import yaml

from halo_impact_detector.common.errors import HaloError, unknown
from halo_impact_detector.robots.portable_model import to_text
from halo_impact_detector.robots.robot import Robot, load_robot
from halo_sim.systems.adaptation import adapt
from halo_sim.systems.derivation import derive
from halo_sim.systems.flaws import Flaws
from halo_sim.systems.parsing import updated
from halo_sim.systems.setting_checks import check_settings
from halo_sim.systems.settings import Command, Noise, Settings, Start

__all__ = ["Noise", "Start", "System", "load_system", "system_names"]
_SYSTEMS = Path(__file__).parent


@dataclass(frozen=True)
class System:
    """A robot in simulation. It can be pickled, and then needs none of the user's files."""

    name: str
    robot: Robot
    model_path: Path
    """The MJCF or URDF that `spec` comes from."""
    base: str
    """The body whose height tells a fall, and whose speed is reported."""
    fall_height: float
    """The system has fallen once the base is lower than this, m."""
    contacts: tuple[tuple[str, str], ...]
    """For each foot, its body and the body it lands on."""
    command: Command
    """The usual command: forward and leftward m/s, and yaw rad/s."""
    commands: tuple[Command, Command] | None
    """The lowest and the highest command that a joystick gives. None if it cannot be steered."""
    push_body: str
    """The body that pushes act on, and that carries a payload."""
    push_axes: tuple[int, ...]
    """The world axes that random pushes act along."""
    push_limit: float
    """A first guess at the force, in N, such that pushes uniform up to it fell half of trials."""
    start: Start
    noise: Noise
    flaws: Flaws | None
    """How real robots of this kind differ from the model. None if there are no real ones."""
    mjcf: str | None = field(default=None, repr=False)
    """A user's model, made fit to simulate. None for a built-in one."""
    notes: tuple[str, ...] = ()
    """What that took."""
    mannered: bool = False
    """In trials, each robot runs the policy with its own clock, posture and arm motions."""

    @property
    def motor_slots(self) -> list[int] | None:
        """Each joint's number in the vendor's motor array, if the robot's YAML gives them all."""
        slots = [self.robot.motor_slots.get(name, -1) for name in self.robot.joint_names]
        return None if -1 in slots else slots

    def spec(self, *, meshes: bool = False) -> mujoco.MjSpec:
        """Return the model, ready to compile or to add to. `meshes` are for drawing it."""
        if self.mjcf is None:
            return mujoco.MjSpec.from_file(str(self.model_path))
        if meshes and self.model_path.is_file():
            return adapt(
                self.model_path, self.robot, _settings(self.robot.simulation), meshes=True
            )[0]
        return mujoco.MjSpec.from_string(self.mjcf)


def system_names() -> list[str]:
    """Return the names of the built-in systems."""
    return sorted(path.stem for path in _SYSTEMS.glob("*.yaml"))


def load_system(name: str | Path, robot_model: str | Path | None = None) -> System:
    """Load a built-in system by name, or any biped from the path of its robot YAML.

    `robot_model` is simulated in place of the robot's own model. It must have the legs' joints.
    """
    built_in = str(name) in system_names()
    if not built_in and not Path(name).expanduser().exists():
        raise unknown("system", name, [*system_names(), "or the path of a robot's YAML"])
    robot = load_robot(name)
    entries = {"like": str(name)} if built_in else dict(robot.simulation)
    if robot_model:
        entries["model"] = str(Path(robot_model).expanduser().resolve())
    if robot_model or not built_in:
        robot = replace(robot, simulation=entries)  # So that a bundle keeps the same system.
    try:
        return _build(robot, _settings(entries), adapted=bool(robot_model) or not built_in)
    except HaloError as error:
        raise HaloError(str(error) if built_in else f"{name}: {error}") from error


def _settings(entries: dict[str, Any]) -> Settings:
    settings, like = Settings(), entries.get("like")
    if like is not None:
        if like not in system_names():
            raise unknown("system in `simulation.like`", like, system_names())
        settings = _settings(yaml.safe_load((_SYSTEMS / f"{like}.yaml").read_text()))
    settings = updated(settings, entries, "simulation")
    start = entries.get("start", {})
    if "height" in start and "drop" not in start:
        return replace(settings, start=replace(settings.start, drop=None))
    return settings


def _build(robot: Robot, settings: Settings, *, adapted: bool) -> System:
    if robot.biped is None and settings.like is None:
        raise HaloError(
            "HALO simulates bipeds, the hopper and the paddle-ball. Give a robot with two `soles`."
        )
    check_settings(settings, robot)
    path, mjcf, notes = robot.model_path, None, list[str]()
    if adapted:
        if settings.model is not None:
            path = (robot.path.parent / Path(settings.model).expanduser()).resolve()
        spec, robot, notes = adapt(path, robot, settings)
        settings, mjcf = derive(settings, spec, robot), to_text(spec)
    values = {k: v for k, v in vars(settings).items() if k in System.__dataclass_fields__}
    return System(robot.name, robot, path, mjcf=mjcf, notes=tuple(notes), **values)
