import importlib.util
import os
import signal

import pytest

from halo_rom.nodes.discovery import confined

# No test's DDS traffic leaves this machine.
_environment = confined(os.environ)
os.environ.clear()
os.environ.update(_environment)

# A shell's background job ignores Ctrl-C, and so would the programs that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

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
