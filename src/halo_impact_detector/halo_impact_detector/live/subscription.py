"""Keeps the SDK's process running, and hands over the messages that it receives."""

import contextlib
import fcntl
import os
import select
import subprocess
import sys
import tempfile
import time

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.live import network, relay, sdk
from halo_impact_detector.recordings.unitree.decoder import Message

_CHECK_PERIOD = 1.0
_PIPE_BYTES = 2**20


class Subscription:
    """LowState from one topic. The SDK starts again if it dies or its interface changes."""

    def __init__(self, interface: str, domain: int, topic: str) -> None:
        network.require_interface(interface)
        sdk.require(domain)
        self.interface, self.domain, self.topic = interface, domain, topic
        self.listening = False
        """The SDK has started and subscribed."""
        self.fault = ""
        """Why the SDK cannot listen, with the remedy, or ""."""
        self.process: subprocess.Popen[bytes] | None = None
        self._link: network.Link | None = None
        self._buffer, self._checked, self._ever_listened = b"", 0.0, False
        self._log = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115 (closed in `close`)
        self._supervise()

    def receive(self, timeout: float) -> list[Message]:
        """Return the messages that wait, or those that come first within `timeout` seconds.

        Raises:
            HaloError: the SDK does not start on an interface that is in order.
        """
        deadline = time.monotonic() + timeout
        while True:
            left = min(max(deadline - time.monotonic(), 0), _CHECK_PERIOD)
            if messages := self._read(left):
                self._checked = time.monotonic()
                return messages
            if time.monotonic() - self._checked >= _CHECK_PERIOD:
                self._supervise()
            if time.monotonic() >= deadline:
                return []

    def close(self) -> None:
        """End the SDK's process."""
        self._stop()
        self._log.close()

    def _read(self, timeout: float) -> list[Message]:
        pipes = [self.process.stdout] if self.process and self.process.stdout else []
        if not select.select(pipes, [], [], timeout)[0]:
            return []
        if not (block := os.read(pipes[0].fileno(), _PIPE_BYTES)):
            self._died()
        data, at, messages = self._buffer + block, 0, []
        while len(data) - at >= relay.HEADER.size:
            received, length = relay.HEADER.unpack_from(data, at)
            if (end := at + relay.HEADER.size + length) > len(data):
                break
            if length:
                messages.append((received, data[end - length : end]))
            at, self.listening, self._ever_listened, self.fault = end, True, True, ""
        self._buffer = data[at:]
        return messages

    def _died(self) -> None:
        self._stop()
        self._log.seek(max(self._log.seek(0, os.SEEK_END) - 1000, 0))
        said = " ".join(self._log.read().decode(errors="replace").splitlines()[-3:])
        self.fault = f"The SDK's process ended. Its last words: {said or 'none'}"
        if not self._ever_listened and network.links().get(self.interface) == self._link:
            raise HaloError(f"{self.fault}\nCheck that Python can import unitree_sdk2py.")

    def _supervise(self) -> None:
        """Start the SDK if need be. DDS binds to an address once, and is deaf if it changes."""
        self._checked, link = time.monotonic(), network.links().get(self.interface)
        if link != self._link:
            self._stop()
        self._link = link
        if fault := network.link_fault(self.interface, link):
            self.fault = fault
        elif self.process is None:
            self._start()

    def _start(self) -> None:
        self._log.truncate(0)
        self.process = subprocess.Popen(
            [sys.executable, "-m", relay.__name__, self.interface, str(self.domain), self.topic],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OMP_NUM_THREADS": "1"},
            # Out of reach of the terminal's Ctrl-C, which is the parent's to handle.
            start_new_session=True,
        )
        with contextlib.suppress(OSError):
            fcntl.fcntl(self.process.stdout or -1, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)

    def _stop(self) -> None:
        process, self.process, self.listening, self._buffer = self.process, None, False, b""
        if process is not None:
            with process:
                process.kill()
