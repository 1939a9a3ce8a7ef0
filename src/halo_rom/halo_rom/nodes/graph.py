"""What each launch file starts, as plain data, so that it can also run without `ros2 launch`."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory

from halo_impact_detector.common.errors import HaloError, unknown
from halo_rom.nodes import discovery

_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
Values = Mapping[str, Any]


@dataclass(frozen=True)
class Argument:
    """A launch argument. An empty one leaves the value in the node's parameter file."""

    help: str
    kind: type = str
    default: str = ""
    required: bool = False


@dataclass(frozen=True)
class Process:
    """One node. Its parameter file is config/`executable`.yaml in its package."""

    package: str
    executable: str
    parameters: Values = field(default_factory=dict)

    def ros_arguments(self, values: Values) -> list[str]:
        """Return its arguments after --ros-args. Later parameters win over earlier ones."""
        share = Path(get_package_share_directory(self.package))
        arguments = ["--params-file", str(share / "config" / f"{self.executable}.yaml")]
        if values["params_file"]:
            arguments += ["--params-file", values["params_file"]]
        if values["namespace"]:
            arguments += ["-r", f"__ns:=/{values['namespace'].strip('/')}"]
        for name, value in self.parameters.items():
            if value is not None:
                arguments += ["-p", f"{name}:={_yaml(value)}"]
        return arguments


@dataclass(frozen=True)
class Graph:
    """Nodes that start together. When one ends, all do."""

    arguments: Mapping[str, Argument]
    processes: Callable[[Values], list[Process]]
    warning: Callable[[Values], str] = lambda _: ""
    """What the user should know at start, if anything."""

    def parse(self, given: Mapping[str, str]) -> Values:
        """Return every argument's value, which is None where it is empty."""
        for name in given.keys() - self.arguments.keys():
            raise unknown("argument", name, self.arguments)
        return {
            name: _parse(name, argument, given.get(name, argument.default))
            for name, argument in self.arguments.items()
        }


COMMON_ARGUMENTS = {
    "namespace": Argument("Namespace of the nodes and their topics"),
    "params_file": Argument("A YAML of parameters that override the shipped ones"),
    "localhost_only": Argument("Keep all ROS traffic on this computer", bool, "false"),
}
MONITOR_ARGUMENTS = COMMON_ARGUMENTS | {
    "model": Argument("A bundle's folder or a shipped name. Empty leaves it to the monitor"),
    "autostart": Argument("Configure and activate the monitor", bool, "true"),
    "markers": Argument("Publish halo/markers", bool, "false"),
    "rviz": Argument("Publish halo/markers and open RViz", bool, "false"),
}


def environment(values: Values) -> dict[str, str]:
    """Return the environment that a graph's processes get."""
    return discovery.confined(os.environ) if values["localhost_only"] else dict(os.environ)


def monitoring(
    values: Values, robot: str | None, *, sim_time: bool, columns: str | None = None
) -> list[Process]:
    """Return the detector, the monitor and, if asked for, the markers."""
    shared = {"use_sim_time": sim_time, "robot": robot}
    own = {"model": values["model"], "autostart": values["autostart"]}
    processes = [
        Process("halo_impact_detector", "detector", shared | {"columns": columns}),
        Process("halo_rom", "monitor", shared | own),
    ]
    if values["markers"] or values["rviz"]:
        processes.append(Process("halo_rom", "markers", shared))
    return processes


def _live(values: Values) -> list[Process]:
    link = {name: values[name] for name in ("interface", "domain", "robot")}
    bridge = Process("halo_impact_detector", "g1_bridge", link)
    return [bridge, *monitoring(values, values["robot"], sim_time=False, columns=values["columns"])]


def _exposure(values: Values) -> str:
    if values["interface"] == "lo" or discovery.is_confined(environment(values)):
        return ""
    return (
        f"HALO's ROS topics and services are on the robot's network ({values['interface']}). "
        "Add localhost_only:=true to keep them on this computer."
    )


def _replay(values: Values) -> list[Process]:
    source = {name: values[name] for name in ("bag", "robot", "columns", "rate")}
    player = Process("halo_impact_detector", "player", source | {"wait_for_monitor": True})
    return [player, *monitoring(values, values["robot"], sim_time=True)]


LIVE = Graph(
    {
        "interface": Argument("The network interface that leads to the robot", required=True),
        "domain": Argument("The robot's DDS domain", int),
        "robot": Argument("A robot's name or YAML. Empty recognises a G1"),
        "columns": Argument("A YAML that corrects the sensors' orders, units and offsets"),
        **MONITOR_ARGUMENTS,
    },
    _live,
    _exposure,
)
REPLAY = Graph(
    {
        "bag": Argument("Any recording that `halo replay` reads", required=True),
        "robot": Argument("A robot's name or YAML. Empty recognises a built-in one"),
        "columns": Argument("A YAML that says where each quantity is in the recording"),
        "rate": Argument("Speed as a multiple of real time", float),
        **MONITOR_ARGUMENTS,
    },
    _replay,
)


def _parse(name: str, argument: Argument, text: str) -> Any:
    if not text:
        if argument.required:
            raise HaloError(f"Give {name}:=VALUE. {argument.help}.")
        return None
    try:
        return _BOOLEANS[text.lower()] if argument.kind is bool else argument.kind(text)
    except (KeyError, ValueError):
        wanted = {bool: "true or false", int: "a whole number", float: "a number"}[argument.kind]
        raise HaloError(f"{name}:={text} must be {wanted}. {argument.help}.") from None


def _yaml(value: Any) -> str:
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    return str(value).lower()
