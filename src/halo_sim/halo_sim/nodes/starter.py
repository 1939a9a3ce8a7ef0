"""Starts a simulation's nodes where there is no `ros2 launch`: start [SYSTEM] [NAME:=VALUE]..."""

import signal
import subprocess
import sys
import time
from pathlib import Path

from ament_index_python.packages import get_package_prefix

from halo_impact_detector.common.errors import HaloError
from halo_rom.nodes.graph import Process, Values, environment
from halo_sim.nodes.graph import simulation

_GRACE = 10.0
"""Seconds that a node gets to leave before it is killed."""


def main() -> int:
    """Run until the first node ends or Ctrl-C comes, and return the exit code."""
    words = sys.argv[1:] or ["--help"]
    system = None if ":=" in words[0] or words[0].startswith("-") else words.pop(0)
    graph = simulation(system)
    if {"-h", "--help"} & set(words):
        lines = (f"  {name:<16}{entry.help}" for name, entry in graph.arguments.items())
        print(__doc__, *lines, sep="\n")
        return 0
    try:
        values = graph.parse(dict(word.partition(":=")[::2] for word in words))
        if values["rviz"]:
            raise HaloError("rviz:=true needs a full ROS install. Source one, or use viewer:=true.")
        nodes = graph.processes(values)
    except HaloError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return _supervise([command_line(node, values) for node in nodes], values)


def command_line(node: Process, values: Values) -> list[str]:
    """Return the command that starts a node."""
    program = Path(get_package_prefix(node.package), "lib", node.package, node.executable)
    return [str(program), "--ros-args", *node.ros_arguments(values)]


def _supervise(command_lines: list[list[str]], values: Values) -> int:
    signals = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda number, _: signals.append(number))
    nodes = [subprocess.Popen(command, env=environment(values)) for command in command_lines]
    while not signals and all(node.poll() is None for node in nodes):
        time.sleep(0.05)
    for node in nodes:
        node.terminate()
    for node in nodes:
        try:
            node.wait(_GRACE)
        except subprocess.TimeoutExpired:
            node.kill()
            node.wait()
    # A node that was still starting Python has no handler yet, and dies of the signal itself.
    clean = (0, -signal.SIGINT, -signal.SIGTERM) if signals else (0,)
    return int(any(node.returncode not in clean for node in nodes))
