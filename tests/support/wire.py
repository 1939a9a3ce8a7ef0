"""A robot for tests: the stand-in over real DDS on loopback, or a script of messages."""

import itertools
import os
import subprocess
import sys
import time
from contextlib import contextmanager

PATIENCE = 90.0
"""Seconds until a wait fails. It is no measure of speed."""
_DOMAINS = itertools.count(os.getpid())


def new_domain():
    """A DDS domain apart from those of the ROS tests, whose ports no other program is handed."""
    return 215 + next(_DOMAINS) % 18


@contextmanager
def halo(*words):
    command = [sys.executable, "-m", "halo_impact_detector.cli", *map(str, words)]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition):
    """Call `condition`, which should block for a moment, until it returns something."""
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline
    return result


def scripted(monkeypatch, batches):
    """Make `LiveRobot` receive these lists of bag messages, and then nothing."""
    rest = iter(batches)

    class Script:
        listening, fault = True, ""

        def __init__(self, interface, domain, topic):
            self.interface, self.domain, self.topic = interface, domain, topic

        def receive(self, timeout):
            messages = [message[2:] for message in next(rest, [])]
            time.sleep(0 if messages else timeout)
            return messages

        def close(self):
            pass

    monkeypatch.setattr("halo_impact_detector.live.source.Subscription", Script)
