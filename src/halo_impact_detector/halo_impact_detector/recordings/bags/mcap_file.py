"""Reads an MCAP file from front to back, so that one without its index or its end still opens."""

import io
import struct
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import lz4.frame
import zstandard
from mcap.data_stream import ReadDataStream
from mcap.exceptions import McapError
from mcap.opcode import Opcode
from mcap.records import Channel, Schema, Statistics

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.bags.storage import Topic, cut_short
from halo_impact_detector.recordings.notes import Notes

MAGIC = b"\x89MCAP0\r\n"
MAX_RECORD = 512 * 2**20
"""Most bytes in one chunk, packed or unpacked."""
_RECORD, _MESSAGE, _CHUNK = (struct.Struct(form) for form in ("<BQ", "<H4xQ8x", "<16xQ4xI"))
_FOOTER = struct.Struct("<BQQ12x8s")
_CONTENT = (Opcode.SCHEMA, Opcode.CHANNEL, Opcode.MESSAGE, Opcode.CHUNK, Opcode.STATISTICS)
_DAMAGE = (McapError, struct.error, ValueError, RuntimeError, EOFError, zstandard.ZstdError)


class McapFile:
    """One .mcap file."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def topics(self, notes: Notes) -> Counter[Topic]:
        """Return the message count of each topic, from the summary if that has it."""
        start = self._summary_start()
        counts = self._count(start, Notes()) if start else Counter()
        return counts if counts.total() else self._count(len(MAGIC), notes)

    def messages(self, topic: Topic, notes: Notes) -> Iterator[tuple[int, bytes]]:
        """Yield a topic's times of receipt in nanoseconds, and its serialised messages."""
        channels, message = _Channels(), int(Opcode.MESSAGE)
        wanted: set[int] = set()
        try:
            for opcode, body in self._records(len(MAGIC), notes):
                if opcode == message:
                    channel, received = _MESSAGE.unpack_from(body)
                    if channel in wanted:
                        yield received, bytes(body[_MESSAGE.size :])
                else:
                    channels.learn(opcode, body)
                    wanted = {key for key, value in channels.topics.items() if value == topic}
        except _DAMAGE:
            notes.add(cut_short(self._path.name))

    def _count(self, start: int, notes: Notes) -> Counter[Topic]:
        channels = _Channels()
        seen: Counter[int] = Counter()
        try:
            for opcode, body in self._records(start, notes):
                if opcode == Opcode.MESSAGE:
                    seen[_MESSAGE.unpack_from(body)[0]] += 1
                elif opcode == Opcode.STATISTICS and not seen:
                    seen.update(Statistics.read(_stream(body)).channel_message_counts)
                else:
                    channels.learn(opcode, body)
        except _DAMAGE:
            notes.add(cut_short(self._path.name))
        counts: Counter[Topic] = Counter()
        for key, topic in channels.topics.items():
            counts[topic] += seen[key]
        return counts

    def _summary_start(self) -> int:
        with self._path.open("rb") as file:
            size = file.seek(0, io.SEEK_END)
            if size < len(MAGIC) + _FOOTER.size:
                return 0
            file.seek(size - _FOOTER.size)
            opcode, _, start, magic = _FOOTER.unpack(file.read())
        return start if opcode == Opcode.FOOTER and magic == MAGIC and start < size else 0

    def _records(self, start: int, notes: Notes) -> Iterator[tuple[int, memoryview]]:
        """Yield the records of interest, with those inside chunks in place of the chunks."""
        with self._path.open("rb") as file:
            size = file.seek(0, io.SEEK_END)
            file.seek(start)
            while (head := _RECORD.unpack(file.read(_RECORD.size)))[0] != Opcode.FOOTER:
                opcode, length = head[0], min(head[1], size - file.tell())
                if opcode == 0:
                    raise EOFError
                if opcode not in _CONTENT:
                    file.seek(length, io.SEEK_CUR)
                elif opcode == Opcode.CHUNK:
                    try:
                        yield from _inner_records(self._unpack(self._read(file, length)))
                    except _DAMAGE:
                        notes.add(cut_short(self._path.name))
                elif length == head[1]:
                    yield opcode, self._read(file, length)
                else:
                    raise EOFError

    def _read(self, file: BinaryIO, length: int) -> memoryview:
        return memoryview(file.read(self._allowed(length)))

    def _unpack(self, chunk: memoryview) -> memoryview:
        """Return as much of a chunk's records as is there."""
        size, name_length = _CHUNK.unpack_from(chunk)
        name_end = _CHUNK.size + name_length
        compression, data = bytes(chunk[_CHUNK.size : name_end]), chunk[name_end + 8 :]
        if compression == b"zstd":
            reader = zstandard.ZstdDecompressor().stream_reader(data, read_across_frames=True)
            return memoryview(reader.read(self._allowed(size)))
        if compression == b"lz4":
            unpacker = lz4.frame.LZ4FrameDecompressor()
            return memoryview(unpacker.decompress(data, max_length=self._allowed(size)))
        if compression:
            raise ValueError("unknown compression")
        return data

    def _allowed(self, length: int) -> int:
        if length > MAX_RECORD:
            raise HaloError(
                f"{self._path.name} has a chunk of {length >> 20:,} MiB, and the limit is "
                f"{MAX_RECORD >> 20} MiB. Write it again in smaller chunks, with `mcap compress`."
            )
        return length


class _Channels:
    """The topic of each channel that the file has defined so far."""

    def __init__(self) -> None:
        self.topics: dict[int, Topic] = {}
        self._types: dict[int, str] = {}

    def learn(self, opcode: int, body: memoryview) -> None:
        if opcode == Opcode.SCHEMA:
            schema = Schema.read(_stream(body))
            self._types[schema.id] = schema.name
        elif opcode == Opcode.CHANNEL:
            channel = Channel.read(_stream(body))
            kind = self._types.get(channel.schema_id, "no type")
            if channel.message_encoding != "cdr":
                kind += f" as {channel.message_encoding}, not CDR"
            self.topics[channel.id] = Topic(channel.topic, kind)


def _inner_records(records: memoryview) -> Iterator[tuple[int, memoryview]]:
    end = 0
    while end < len(records):
        opcode, length = _RECORD.unpack_from(records, end)
        start, end = end + _RECORD.size, end + _RECORD.size + length
        if end > len(records) or opcode == 0:
            raise EOFError
        yield opcode, records[start:end]


def _stream(body: memoryview) -> ReadDataStream:
    return ReadDataStream(io.BytesIO(body))
