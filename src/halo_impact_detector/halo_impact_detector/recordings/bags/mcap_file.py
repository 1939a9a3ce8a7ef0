"""Reads an MCAP file from front to back, so that one without its index or its end still opens."""

import io
import struct
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

import lz4.frame
import zstandard
from mcap.data_stream import ReadDataStream
from mcap.exceptions import McapError
from mcap.opcode import Opcode
from mcap.records import Channel, Schema, Statistics

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.recordings.bags.mcap_index import indexed_messages, indexed_starts
from halo_impact_detector.recordings.bags.storage import Run, Topic, allowed, cut_short
from halo_impact_detector.recordings.notes import Notes

MAGIC = b"\x89MCAP0\r\n"
_RECORD, _MESSAGE, _CHUNK = map(struct.Struct, ("<BQ", "<H4xq8x", "<16xQ4xI"))
_FOOTER = struct.Struct("<BQQ12x8s")
_MOST_KEPT = 5 * 2**20
_CONTENT = (Opcode.SCHEMA, Opcode.CHANNEL, Opcode.MESSAGE, Opcode.CHUNK, Opcode.STATISTICS)
_DAMAGE = (McapError, struct.error, ValueError, RuntimeError, EOFError, zstandard.ZstdError)


class McapFile:
    """One .mcap file."""

    def __init__(self, path: Path) -> None:
        self._path, self._channels = path, _Channels()
        self._recent: dict[int, bytes] = {}
        """Chunks by their place in the file. Topics are read side by side, and share them."""

    def topics(self, notes: Notes) -> Counter[Topic]:
        """Return the message count of each topic, from the summary if that has it."""
        start = self._summary_start()
        counts = self._count(start, Notes()) if start else Counter()
        return counts if counts.total() else self._count(len(MAGIC), notes)

    def messages(self, topic: Topic, notes: Notes) -> Iterator[Run]:
        """Yield the messages of one of `topics`, a chunk at a time."""
        wanted = [key for key, value in self._channels.topics.items() if value == topic]
        for records, starts in self._runs(len(MAGIC), notes, wanted):
            if starts is not None and (run := indexed_messages(records, starts, wanted)):
                yield run
                continue
            run = [], []
            for opcode, body in self._walk(records, notes):
                if opcode == Opcode.MESSAGE and len(body) >= _MESSAGE.size:
                    channel, received = _MESSAGE.unpack_from(body)
                    if channel in wanted:
                        run[0].append(received)
                        run[1].append(bytes(body[_MESSAGE.size :]))
            yield run

    def _count(self, start: int, notes: Notes) -> Counter[Topic]:
        channels = self._channels = _Channels()
        seen: Counter[int] = Counter()
        for records, _ in self._runs(start, notes):
            for opcode, body in self._walk(records, notes):
                try:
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

    def _runs(
        self, start: int, notes: Notes, wanted: Sequence[int] = ()
    ) -> Iterator[tuple[bytes, Array | None]]:
        """Yield the bytes of each chunk's records, and of each useful one outside a chunk.

        With them comes where the `wanted` channels' messages start, if the chunk has an index.
        """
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
                    continue
                if opcode != Opcode.CHUNK:
                    yield head + file.read(allowed(length, self._path.name)), None
                    continue
                try:
                    yield self._chunk(file, length), indexed_starts(file, wanted)
                except _DAMAGE:
                    notes.add(cut_short(self._path.name))
        notes.add(cut_short(self._path.name))

    def _walk(self, records: bytes, notes: Notes) -> Iterator[tuple[int, memoryview]]:
        """Yield each record's opcode and body."""
        view, end = memoryview(records), 0
        while end + _RECORD.size <= len(records):
            opcode, length = _RECORD.unpack_from(records, end)
            start, end = end + _RECORD.size, end + _RECORD.size + length
            if end > len(records) or opcode == 0:
                end = -1
                break
            yield opcode, view[start:end]
        notes.add(cut_short(self._path.name), end != len(records))

    def _chunk(self, file: BinaryIO, length: int) -> bytes:
        at = file.tell()
        if (records := self._recent.pop(at, None)) is not None:
            file.seek(at + length)
            return records
        records = self._unpack(memoryview(file.read(allowed(length, self._path.name))))
        self._recent[at] = records
        while sum(map(len, self._recent.values())) > _MOST_KEPT:
            del self._recent[next(iter(self._recent))]
        return records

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


def _stream(body: memoryview) -> ReadDataStream:
    return ReadDataStream(io.BytesIO(body))
