"""What a robot's network sees of HALO, between two network namespaces with no route out."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from halo_rom.nodes.discovery import confined
from halo_rom.nodes.graph import LIVE, environment
from halo_sim.nodes.starter import command_line

HALO = (sys.executable, "-m", "halo_impact_detector.cli")
LISTENER = (sys.executable, Path(__file__).parents[2] / "support/dds_listener.py")
VENDORS_SHELL = {
    "CYCLONEDDS_URI": "<CycloneDDS><Domain><General><Interfaces>"
    '<NetworkInterface name="cable" priority="default" multicast="default"/>'
    "</Interfaces></General></Domain></CycloneDDS>",
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",
    "ROS_LOCALHOST_ONLY": "0",
}
# The stand-in sends only on an interface named lo, so the robot's end of the cable gets that name.
WIRING = """
-n {robot} link set lo name loopback up
-n {robot} link add lo type veth peer name cable netns {laptop}
-n {robot} address add 192.168.123.161/24 dev lo
-n {robot} link set lo up
-n {laptop} address add 192.168.123.99/24 dev cable
-n {laptop} link set cable up
-n {laptop} link set lo up
"""


@pytest.fixture
def hosts():
    """The prefixes that run a command on the robot, and on a laptop that is cabled to it."""
    pytest.importorskip("unitree_sdk2py")
    names = {host: f"halo-{host}-{os.getpid()}" for host in ("robot", "laptop")}
    made = []
    try:
        for name in names.values():
            if not shutil.which("ip") or subprocess.run(["ip", "netns", "add", name]).returncode:
                pytest.skip("Network namespaces need root and iproute2")
            made.append(name)
        for line in WIRING.format(**names).strip().splitlines():
            subprocess.run(["ip", *line.split()], check=True)
        yield [("ip", "netns", "exec", name) for name in made]
    finally:
        for name in made:
            subprocess.run(["ip", "netns", "delete", name])


def test_the_robot_sees_halos_ros_nodes_only_without_localhost_only(hosts, ros, monkeypatch):
    robot, laptop = hosts
    listener = ros.run(*robot, *LISTENER, ros.id, "lo")
    ros.run(*robot, *HALO, "stand-in", "g1", "--domain", ros.id)
    ros.until(lambda: "writer rt/lowstate" in listener.output)
    monkeypatch.setattr(os, "environ", dict(os.environ) | VENDORS_SHELL)

    def launch(localhost_only, count=None):
        given = {"interface": "cable", "domain": str(ros.id), "localhost_only": localhost_only}
        values = LIVE.parse(given)
        commands = [command_line(node, values) for node in LIVE.processes(values)][:count]
        return [ros.run(*laptop, *words, environment=environment(values)) for words in commands]

    def seen():
        return set(listener.output.splitlines()) - {"writer rt/lowstate"}

    nodes = launch("true")
    live = ros.run(*laptop, *HALO, "live", "--interface", "cable", "--domain", ros.id)
    ros.until(lambda: " OK" in nodes[-1].output and " OK" in live.output)
    for child in (*nodes, live):
        child.interrupt()
    assert seen() == {"participant", "reader rt/lowstate"}

    launch("false", count=1)
    ros.until(lambda: {"participant of ROS", "writer rt/joint_states"} <= seen())


@pytest.mark.parametrize(
    ("distro", "switch", "value"),
    [
        ("humble", "ROS_LOCALHOST_ONLY", "1"),
        ("jazzy", "ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST"),
    ],
)
def test_each_release_gets_its_own_switch_and_loses_the_ways_out(distro, switch, value):
    ways_out = {"ROS_STATIC_PEERS": "robot", "FASTRTPS_DEFAULT_PROFILES_FILE": "cable.xml"}
    own = {"ROS_DISTRO": distro, "ROS_DOMAIN_ID": "3", "RMW_IMPLEMENTATION": "rmw_cyclonedds_cpp"}
    result = confined(VENDORS_SHELL | ways_out | own)
    assert result.items() >= (own | {switch: value}).items()
    assert result.keys().isdisjoint({"CYCLONEDDS_URI", *ways_out})


@pytest.mark.parametrize(
    ("shell", "arguments", "warned"),
    [
        ({}, {}, True),
        ({}, {"localhost_only": "true"}, False),
        ({}, {"interface": "lo"}, False),
        ({"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}, {}, False),
        ({"ROS_DISTRO": "humble", "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}, {}, True),
        ({"ROS_DISTRO": "humble", **VENDORS_SHELL, "ROS_LOCALHOST_ONLY": "1"}, {}, True),
    ],
)
def test_the_live_launch_says_when_its_topics_are_on_the_robots_network(
    shell, arguments, warned, monkeypatch
):
    monkeypatch.setattr(os, "environ", shell)
    warning = LIVE.warning(LIVE.parse({"interface": "eth0"} | arguments))
    assert ("robot's network (eth0). Add localhost_only:=true" in warning) == warned
