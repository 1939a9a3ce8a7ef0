"""Keeps ROS traffic on this computer, on Humble and on later releases."""

from collections.abc import Mapping

_BEFORE_DISCOVERY_RANGES = ("foxy", "galactic", "humble")
_WAYS_OUT = (
    # The vendor's set-up names the robot's interface here, and Humble adds loopback to it.
    "CYCLONEDDS_URI",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "ROS_DISCOVERY_SERVER",
    "ROS_STATIC_PEERS",
)
"""Each can add an interface or a peer, whatever ROS's own switch says."""


def confined(environment: Mapping[str, str]) -> dict[str, str]:
    """Return `environment`, changed so that a node meets only the nodes of this computer.

    The Unitree SDK reads none of these variables, so it still reaches the robot.
    """
    kept = {name: value for name, value in environment.items() if name not in _WAYS_OUT}
    name, value = _switch(environment)
    # Fast DDS would also read a profile from the working folder.
    return kept | {name: value, "SKIP_DEFAULT_XML_FILE": "1"}


def is_confined(environment: Mapping[str, str]) -> bool:
    """Return whether a shell already keeps its nodes on this computer."""
    name, value = _switch(environment)
    return environment.get(name) == value and not any(map(environment.get, _WAYS_OUT))


def _switch(environment: Mapping[str, str]) -> tuple[str, str]:
    if environment.get("ROS_DISTRO") in _BEFORE_DISCOVERY_RANGES:
        return "ROS_LOCALHOST_ONLY", "1"
    return "ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST"
