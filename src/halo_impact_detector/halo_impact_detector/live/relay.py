"""The SDK's process: it subscribes, and passes each message up its standard output.

The SDK and rclpy cannot share a DDS domain in one process. This one ends when its standard input
closes, so it never outlives its parent.
"""

import os
import select
import struct
import sys
import time
from collections import deque

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.live import sdk

HEADER = struct.Struct("<qI")
"""Before each message: its time of receipt in nanoseconds, and its length. 0 means "listening"."""
_PERIOD = 0.004
"""Seconds over which messages are gathered. It adds to an alarm's delay, and saves CPU."""
_SILENCE = 0.1
_BACKLOG = 10_000
"""Messages kept for a parent that is busy. Beyond that the oldest go."""


def main(interface: str, domain: str, topic: str) -> None:
    """Relay messages until the parent goes."""
    # The SDK prints its errors, which must not end up among the messages.
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    # The date, but never stepped: a robot's computer often sets its clock after it boots.
    epoch = time.time_ns() - time.monotonic_ns()
    waiting: deque[bytes] = deque(maxlen=_BACKLOG)

    def keep(data: bytes) -> None:
        waiting.append(HEADER.pack(epoch + time.monotonic_ns(), len(data)) + data)

    look_for_senders = sdk.subscribe(interface, int(domain), topic, keep)
    keep(b"")
    heard = time.monotonic()
    while not select.select([sys.stdin], [], [], _PERIOD)[0]:
        if waiting:
            pipe.write(b"".join([waiting.popleft() for _ in range(len(waiting))]))
            pipe.flush()
            heard = time.monotonic()
        elif time.monotonic() - heard > _SILENCE:
            look_for_senders()
    # The SDK's threads call into Python, which is unsafe while its objects are torn down.
    os._exit(0)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except (HaloError, BrokenPipeError) as error:
        print(error, file=sys.stderr, flush=True)
        os._exit(1)
