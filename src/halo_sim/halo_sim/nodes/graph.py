"""What the simulation launch files start."""

from functools import partial

from halo_impact_detector.common.errors import HaloError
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
    from halo_sim.running.subject import system_of
    from halo_sim.systems.system import system_names

    system = system_of(system or values["system"], values["model"])
    built_in = system in system_names()
    if not built_in and not values["model"]:
        raise HaloError(
            f"No bundle ships for {system}. Make one with `halo build {system} --policy P --out "
            "DIR`, and add model:=DIR."
        )
    # The simulator checks the bundle against the robot, whose variant the policy decides.
    model = {"model": values["model"] or system}
    parameters = {name: values[name] for name in _SIMULATOR_ARGUMENTS} | model
    parameters |= {"system": system, "use_sim_time": True}
    parameters |= {"wait_for_monitor": True, "stop_monitor": True}
    watchers = monitoring({**values, **model}, None if built_in else system, sim_time=True)
    return [Process("halo_sim", "simulator", parameters), *watchers]
