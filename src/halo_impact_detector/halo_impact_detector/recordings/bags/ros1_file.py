"""Reads a ROS 1 bag from front to back.

rosbags would hold an index of every message in memory, and refuses a bag that was never closed.
"""

import bz2
import io
import struct
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import lz4.frame

from halo_impact_detector.recordings.bags.storage import ROS1, Run, Topic, allowed, cut_short, runs
from halo_impact_detector.recordings.notes import Notes

MAGIC = b"#ROSBAG V2.0\n"
_MESSAGE, _CHUNK, _CHUNK_INFO, _CONNECTION = (bytes([op]) for op in (2, 5, 6, 7))
_DAMAGE = (struct.error, ValueError, KeyError, RuntimeError, EOFError, OSError)
_Fields = dict[bytes, bytes]


class Ros1File:
    """One .bag file."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def topics(self, notes: Notes) -> Counter[Topic]:
        """Return the message count of each topic, from the index if there is one."""
        first, _ = next(self._records(len(MAGIC), Notes()), ({}, b""))
        index = int.from_bytes(first.get(b"index_pos", b""), "little")
        counts = self._count(index, Notes()) if index else Counter()
        return counts if counts.total() else self._count(len(MAGIC), notes)

    def messages(self, topic: Topic, notes: Notes) -> Iterator[Run]:
        """Yield a topic's messages.

        `ROS1` replaces each header's sequence number, which puts the stamp where CDR has it.
        """
        return runs(self._messages(topic, notes))

    def _messages(self, topic: Topic, notes: Notes) -> Iterator[tuple[int, bytes]]:
        wanted = set()
        for fields, data in self._records(len(MAGIC), notes):
            if fields[b"op"] == _CONNECTION and _topic(fields, data) == topic:
                wanted.add(fields.get(b"conn"))
            elif fields[b"op"] == _MESSAGE and fields.get(b"conn") in wanted:
                time = int.from_bytes(fields.get(b"time", b"")[:8], "little")
                yield (time & 0xFFFFFFFF) * 10**9 + (time >> 32), ROS1 + data[4:]

    def _count(self, start: int, notes: Notes) -> Counter[Topic]:
        topics: dict[bytes, Topic] = {}
        seen: Counter[bytes] = Counter()
        for fields, data in self._records(start, notes):
            if fields[b"op"] == _CONNECTION:
                topics[fields.get(b"conn", b"")] = _topic(fields, data)
            elif fields[b"op"] == _MESSAGE:
                seen[fields.get(b"conn", b"")] += 1
            elif fields[b"op"] == _CHUNK_INFO and start > len(MAGIC) and not len(data) % 8:
                seen.update(dict(struct.iter_unpack("<4sI", data)))
        counts: Counter[Topic] = Counter()
        for key, topic in topics.items():
            counts[topic] += seen[key]
        return counts

    def _records(self, start: int, notes: Notes) -> Iterator[tuple[_Fields, bytes]]:
        """Yield each record's header and data, with those inside chunks in place of the chunks."""
        with self._path.open("rb") as file:
            try:
                for fields, data in self._read(file, start):
                    if fields[b"op"] != _CHUNK:
                        yield fields, data
                        continue
                    try:
                        yield from self._read(io.BytesIO(self._unpack(fields, data)), 0)
                    except _DAMAGE:
                        notes.add(cut_short(self._path.name))
            except _DAMAGE:
                notes.add(cut_short(self._path.name))

    def _read(self, file: BinaryIO, start: int) -> Iterator[tuple[_Fields, bytes]]:
        size = file.seek(0, io.SEEK_END)
        file.seek(start)

        def part() -> tuple[bytes, bool]:
            (length,) = struct.unpack("<I", file.read(4))
            data = file.read(allowed(min(length, size - file.tell()), self._path.name))
            return data, len(data) == length

        while file.tell() < size:
            fields, (data, whole) = _fields(part()[0]), part()
            if fields[b"op"] == _CHUNK or whole:
                yield fields, data
            if not whole:
                raise EOFError

    def _unpack(self, fields: _Fields, data: bytes) -> bytes:
        """Return as much of a chunk's records as is there."""
        if fields[b"compression"] == b"none":
            return data
        size = allowed(int.from_bytes(fields[b"size"], "little"), self._path.name)
        unpackers = {b"bz2": bz2.BZ2Decompressor, b"lz4": lz4.frame.LZ4FrameDecompressor}
        return bytes(unpackers[fields[b"compression"]]().decompress(data, max_length=size))


def _fields(header: bytes) -> _Fields:
    fields, end = {}, 0
    while end < len(header):
        start, end = end + 4, end + 4 + int.from_bytes(header[end : end + 4], "little")
        name, _, fields[name] = header[start:end].partition(b"=")
    return fields


def _topic(fields: _Fields, data: bytes) -> Topic:
    """Return a connection's topic, with its type as ROS 2 spells it."""
    name, kind = fields.get(b"topic", b""), _fields(data).get(b"type", b"no type")
    return Topic(name.decode(errors="replace"), kind.decode(errors="replace").replace("/", "/msg/"))
