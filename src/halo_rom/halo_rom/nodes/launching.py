"""Turns a graph into a description for `ros2 launch`."""

import signal
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.logging import get_logger
from launch_ros.actions import Node

from halo_impact_detector.common.errors import HaloError
from halo_rom.nodes.graph import Graph, environment
from launch import LaunchContext, LaunchDescription


def describe(graph: Graph) -> LaunchDescription:
    """Return the description. The launch ends with its first node, and fails if that one did."""
    arguments = [
        DeclareLaunchArgument(
            name, default_value=None if entry.required else entry.default, description=entry.help
        )
        for name, entry in graph.arguments.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=_nodes, args=[graph])])


def _nodes(context: LaunchContext, graph: Graph) -> list[Node]:
    values = graph.parse({name: context.launch_configurations[name] for name in graph.arguments})
    if warning := graph.warning(values):
        get_logger("halo").warning(warning)
    nodes = [
        Node(
            package=process.package,
            executable=process.executable,
            ros_arguments=process.ros_arguments(values),
            env=environment(values),
            output="screen",
            on_exit=_end,
        )
        for process in graph.processes(values)
    ]
    if values.get("rviz"):
        config = Path(get_package_share_directory("halo_rom"), "rviz", "halo.rviz")
        nodes.append(
            Node(
                package="rviz2",
                executable="rviz2",
                namespace=values["namespace"],
                arguments=["--display-config", str(config)],
                env=environment(values),
            )
        )
    return nodes


def _end(event: Any, context: LaunchContext) -> list[Shutdown]:
    if context.is_shutdown:
        return []
    if event.returncode not in (0, -signal.SIGINT, -signal.SIGTERM):
        # Only an exception gives `ros2 launch` an exit code other than 0.
        raise HaloError(f"{event.process_name} failed. Its message is above.")
    return [Shutdown(reason=f"{event.process_name} has ended")]
