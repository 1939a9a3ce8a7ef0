"""What the simulation launch files start."""

from functools import partial

from halo_rom.nodes.graph import MONITOR_ARGUMENTS, Argument, Graph, Process, Values, monitoring

_SIMULATOR_ARGUMENTS = {
    "duration": Argument("Simulated seconds to run for. 0 runs until Ctrl-C", float),
    "viewer": Argument("Open MuJoCo's viewer, if there is a display", bool),
    "push": Argument("FX,FY@T: push with this force in N at T seconds"),
    "policy": Argument("An ONNX file or an export folder. Empty takes the shipped policy"),
    "plugin": Argument("A Python file that supplies the policy's observation terms"),
    "robot_model": Argument("Your own MJCF of the robot"),
    "seed": Argument("Seed of the start and the sensor noise", int),
    "rate": Argument("Speed as a multiple of real time", float),
}


def simulation(system: str) -> Graph:
    """Return the simulator, the detector and the monitor for a system."""
    return Graph(_SIMULATOR_ARGUMENTS | MONITOR_ARGUMENTS, partial(_processes, system))


def _processes(system: str, values: Values) -> list[Process]:
    # The simulator checks the bundle against the robot, whose variant the policy decides.
    model = {"model": values["model"] or system}
    parameters = {name: values[name] for name in _SIMULATOR_ARGUMENTS} | model
    parameters |= {"system": system, "wait_for_monitor": True, "use_sim_time": True}
    watchers = monitoring({**values, **model}, None, sim_time=True)
    return [Process("halo_sim", "simulator", parameters), *watchers]
