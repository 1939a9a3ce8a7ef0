import importlib.util
import os

import pytest

# No test's DDS traffic leaves this machine. Humble knows only the second, older setting.
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ.pop("ROS_STATIC_PEERS", None)
if os.environ.get("ROS_DISTRO") == "humble":
    os.environ["ROS_LOCALHOST_ONLY"] = "1"

# `make test` has built halo_msgs. A bare `pytest` without ROS leaves the nodes' tests out.
HAS_ROS = all(map(importlib.util.find_spec, ("rclpy", "halo_msgs")))
collect_ignore_glob = [] if HAS_ROS else ["*/nodes"]


def pytest_report_header():
    return f"ROS: {'found' if HAS_ROS else 'not found, so tests/*/nodes are left out'}"


@pytest.fixture
def ros(tmp_path):
    """A DDS domain of its own. Afterwards, every node still running must end cleanly on Ctrl-C."""
    from support.ros import Domain

    domain = Domain(tmp_path)
    try:
        yield domain
        domain.interrupt_all()
    finally:
        domain.close()
