"""What the storage formats of ROS bags have in common."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.source import batches

MAX_MESSAGE = 2**20
"""Most bytes in one sensor message."""
MAX_CHUNK = 512 * 2**20
"""Most bytes in one chunk, packed or unpacked."""
ROS1 = b"ROS1"
"""Stands at the start of a ROS 1 message, where CDR names its encoding."""
Run = tuple[list[int], list[bytes]]
"""Consecutive messages of a topic: their times of receipt in nanoseconds, and their bytes."""


@dataclass(frozen=True)
class Topic:
    """One topic of a bag."""

    name: str
    type: str
    """Such as "sensor_msgs/msg/Imu"."""


def cut_short(name: str) -> str:
    """Return the warning for a file that cannot be read to its end."""
    return f"{name} is cut short or damaged, so only its readable part is used."


def allowed(length: int, name: str) -> int:
    """Return the length of a chunk of the file `name`, unless it is past the limit."""
    if length > MAX_CHUNK:
        raise HaloError(
            f"{name} has a chunk of {length >> 20:,} MiB, and the limit is {MAX_CHUNK >> 20} MiB. "
            "Write it again in smaller chunks, with `mcap compress` or `rosbags-convert`."
        )
    return length


def runs(messages: Iterable[tuple[int, bytes]]) -> Iterator[Run]:
    """Gather single messages into runs."""
    for batch in batches(messages):
        yield [received for received, _ in batch], [data for _, data in batch]
