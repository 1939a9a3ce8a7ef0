"""What the simulation launch files start."""

from functools import partial
from pathlib import Path

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.robots.kept_files import kept_yaml
from halo_rom.model import bundle_files
from halo_rom.nodes.graph import MONITOR_ARGUMENTS, Argument, Graph, Process, Values, monitoring
from halo_sim.running.condition_options import FLAWS_HELP, OPTIONS

_SIMULATOR_ARGUMENTS = {
    "duration": Argument("Simulated seconds to run for. 0 runs until Ctrl-C", float),
    "viewer": Argument("Open MuJoCo's viewer, if there is a display", bool),
    "push": Argument("FX,FY@T: push with this force in N at T seconds"),
    "policy": Argument("A policy's file or folder. Empty takes the bundle's, or the shipped one"),
    "plugin": Argument("A Python file that supplies the policy's observation terms"),
    "robot_model": Argument("Your own MJCF or URDF of the robot"),
    "seed": Argument("Seed of the start, the sensor noise and the flaws", int),
    "rate": Argument("Speed as a multiple of real time", float),
    "flaws": Argument(FLAWS_HELP, bool),
    **{name: Argument(option.help, float) for name, option in OPTIONS.items()},
}
_SYSTEM = {"system": Argument("A built-in system or a robot's YAML. Empty takes the bundle's")}


def simulation(system: str | None = None) -> Graph:
    """Return the simulator, the detector and the monitor. Without a system, it is an argument."""
    arguments = ({} if system else _SYSTEM) | _SIMULATOR_ARGUMENTS | MONITOR_ARGUMENTS
    return Graph(arguments, partial(_processes, system))


def _processes(system: str | None, values: Values) -> list[Process]:
    """`ros2 launch` may run this under a Python that has none of the numerical libraries."""
    system, robot = _find_robot(system or values["system"], values["model"])
    # The simulator checks the bundle against the robot, whose variant the policy decides.
    model = {"model": values["model"] or system}
    parameters = {name: values[name] for name in _SIMULATOR_ARGUMENTS} | model
    parameters |= {"system": system, "use_sim_time": True}
    parameters |= {"wait_for_monitor": True, "stop_monitor": True}
    watchers = monitoring({**values, **model}, robot, sim_time=True)
    return [Process("halo_sim", "simulator", parameters), *watchers]


def _find_robot(system: str | None, model: str | None) -> tuple[str | None, str | None]:
    """Return the system, and the YAML that the detector needs unless the robot is a built-in."""
    own = system is not None and Path(system).expanduser().is_file()
    if model is None and (own or system is None):
        raise HaloError(
            "Give model:=DIR, a bundle that `halo build SYSTEM --policy P --out DIR` made, or the "
            "name of a built-in system, such as system:=g1."
        )
    folder = Path(model or "").expanduser()
    if not own and model and (folder / bundle_files.MANIFEST).is_file():
        manifest, files = bundle_files.read(folder)
        if system in (None, manifest.get("robot")) and (kept := kept_yaml(files)):
            return str(kept), str(kept)
    return system, system if own else None
