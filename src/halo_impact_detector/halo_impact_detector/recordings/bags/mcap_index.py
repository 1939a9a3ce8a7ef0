"""Takes messages out of an MCAP chunk by the index that follows it, with no walk through it."""

import struct
from collections.abc import Sequence
from typing import BinaryIO

import numpy as np
from mcap.opcode import Opcode

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.recordings.bags.storage import MAX_CHUNK, Run

_INDEX = struct.Struct("<BQHI")
_MESSAGE = np.dtype(
    [
        ("opcode", "u1"),
        ("length", "<i8"),
        ("channel", "<u2"),
        ("sequence", "<u4"),
        ("received", "<i8"),
        ("published", "<i8"),
    ]
)


def indexed_starts(file: BinaryIO, channels: Sequence[int]) -> Array | None:
    """Return where the channels' records start in the chunk just read, or None if it is unsure."""
    after_chunk = file.tell()
    found: list[Array] = []
    while len(head := file.read(_INDEX.size)) == _INDEX.size and head[0] == Opcode.MESSAGE_INDEX:
        _, length, channel, size = _INDEX.unpack(head)
        if (
            length != size + 6
            or size % 16
            or size > MAX_CHUNK
            or len(body := file.read(size)) < size
        ):
            found = []
            break
        if channel in channels:
            found.append(np.frombuffer(body, "<i8")[1::2])
    file.seek(after_chunk)
    return np.sort(np.concatenate(found)) if found else None


def indexed_messages(records: bytes, starts: Array, channels: Sequence[int]) -> Run | None:
    """Return the messages at `starts`, or None if the records there are not the channels'."""
    if not (len(starts) and starts[0] >= 0 and starts[-1] <= len(records) - _MESSAGE.itemsize):
        return None
    at_every_byte: Array = np.ndarray(starts[-1] + 1, f"V{_MESSAGE.itemsize}", records, strides=1)
    heads = at_every_byte[starts].view(_MESSAGE)
    first, ends = starts + _MESSAGE.itemsize, starts + 9 + heads["length"]
    sound = (heads["opcode"] == Opcode.MESSAGE) & (first <= ends) & (ends <= len(records))
    if not (sound & (heads["channel"][:, None] == channels).any(axis=1)).all():
        return None
    spans = zip(first.tolist(), ends.tolist(), strict=True)
    return heads["received"].tolist(), [records[start:end] for start, end in spans]
