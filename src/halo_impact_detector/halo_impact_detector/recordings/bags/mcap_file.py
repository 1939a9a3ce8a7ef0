"""Reads an MCAP file from front to back, so that one without its index or its end still opens."""

import io
import struct
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import lz4.frame
import zstandard
from mcap.data_stream import ReadDataStream
from mcap.exceptions import McapError
from mcap.opcode import Opcode
from mcap.records import Channel, Schema, Statistics

from halo_impact_detector.recordings.bags.storage import Topic, allowed, cut_short
from halo_impact_detector.recordings.notes import Notes

MAGIC = b"\x89MCAP0\r\n"
_RECORD, _MESSAGE_RECORD, _CHUNK = map(struct.Struct, ("<BQ", "<xQH4xQ8x", "<16xQ4xI"))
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
        head, skip = _MESSAGE_RECORD.unpack_from, _MESSAGE_RECORD.size
        wanted: set[int] = set()
        for records in self._runs(len(MAGIC), notes):
            end, size = 0, len(records)
            try:
                while end < size:  # This loop is most of the time that a bag takes to read.
                    if records[end] != message:
                        opcode, body, end = _record(records, end)
                        channels.learn(opcode, body)
                        wanted = {key for key, value in channels.topics.items() if value == topic}
                        continue
                    length, channel, received = head(records, end)
                    start, end = end + skip, end + 9 + length
                    if not start <= end <= size:
                        raise EOFError
                    if channel in wanted:
                        yield received, records[start:end]
            except _DAMAGE:
                notes.add(cut_short(self._path.name))

    def _count(self, start: int, notes: Notes) -> Counter[Topic]:
        channels = _Channels()
        seen: Counter[int] = Counter()
        for records in self._runs(start, notes):
            end = 0
            try:
                while end < len(records):
                    opcode, body, end = _record(records, end)
                    if opcode == Opcode.MESSAGE:
                        seen[int.from_bytes(body[:2], "little")] += 1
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

    def _runs(self, start: int, notes: Notes) -> Iterator[bytes]:
        """Yield the bytes of each chunk's records, and of each useful one outside a chunk."""
        with self._path.open("rb") as file:
            size = file.seek(0, io.SEEK_END)
            file.seek(start)
            while len(head := file.read(_RECORD.size)) == _RECORD.size and head[0]:
                opcode, length = _RECORD.unpack(head)
                length = min(length, size - file.tell())
                if opcode == Opcode.FOOTER:
                    return
                if opcode not in _CONTENT:
                    file.seek(length, io.SEEK_CUR)
                elif opcode != Opcode.CHUNK:
                    yield head + file.read(allowed(length, self._path.name))
                else:
                    try:
                        yield self._unpack(memoryview(file.read(allowed(length, self._path.name))))
                    except _DAMAGE:
                        notes.add(cut_short(self._path.name))
        notes.add(cut_short(self._path.name))

    def _unpack(self, chunk: memoryview) -> bytes:
        """Return as much of a chunk's records as is there."""
        size, name_length = _CHUNK.unpack_from(chunk)
        name_end = _CHUNK.size + name_length
        compression, data = bytes(chunk[_CHUNK.size : name_end]), chunk[name_end + 8 :]
        if compression == b"zstd":
            reader = zstandard.ZstdDecompressor().stream_reader(data, read_across_frames=True)
            return reader.read(allowed(size, self._path.name))
        if compression == b"lz4":
            unpacker = lz4.frame.LZ4FrameDecompressor()
            return bytes(unpacker.decompress(data, max_length=allowed(size, self._path.name)))
        if compression:
            raise ValueError("unknown compression")
        return bytes(data)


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


def _record(records: bytes, at: int) -> tuple[int, memoryview, int]:
    """Return the opcode and the body of the record that starts `at`, and where it ends."""
    opcode, length = _RECORD.unpack_from(records, at)
    start, end = at + _RECORD.size, at + _RECORD.size + length
    if end > len(records) or opcode == 0:
        raise EOFError
    return opcode, memoryview(records)[start:end], end


def _stream(body: memoryview) -> ReadDataStream:
    return ReadDataStream(io.BytesIO(body))
