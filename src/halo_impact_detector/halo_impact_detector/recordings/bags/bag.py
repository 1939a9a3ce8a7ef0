"""A ROS bag as a whole: a folder or one file, split or compressed, with or without metadata."""

import shutil
import tempfile
import weakref
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import yaml
import zstandard

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.bags import mcap_file, ros1_file, sqlite_file
from halo_impact_detector.recordings.bags.storage import MAX_MESSAGE, Run, Topic, cut_short
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.source import CHUNK, counting_order

SUFFIXES = (".mcap", ".db3", ".mcap.zstd", ".db3.zstd", ".bag", ".bag.active")
_ZSTD = b"\x28\xb5\x2f\xfd"
MAGICS = (mcap_file.MAGIC, sqlite_file.MAGIC, ros1_file.MAGIC, _ZSTD)
_SPARE_DISK = 256 * 2**20
_File = mcap_file.McapFile | sqlite_file.SqliteFile | ros1_file.Ros1File


class Bag:
    """The topics and messages of all of a bag's files, in order. It never writes into the bag."""

    def __init__(self, path: Path, notes: Notes) -> None:
        paths = _storage_paths(path, notes) if path.is_dir() else [path]
        self._files = [file for each in paths if (file := self._open(each, notes))]
        self.topics: Counter[Topic] = Counter()
        """The message count of each topic."""
        for file in self._files:
            self.topics.update(file.topics(notes))

    def messages(self, topic: Topic, notes: Notes) -> Iterator[tuple[int, bytes]]:
        """Yield a topic's times of receipt in nanoseconds, and its serialised messages."""
        for run in self.batches(topic, notes):
            yield from zip(*run, strict=True)

    def batches(self, topic: Topic, notes: Notes) -> Iterator[Run]:
        """Yield a topic's messages, `CHUNK` at a time."""
        times: list[int] = []
        messages: list[bytes] = []
        for file in self._files:
            for received, data in file.messages(topic, notes):
                times += received
                # A bag compresses all its messages or none.
                packed = any(message[:4] == _ZSTD for message in data[:2])
                messages += _unpacked(data) if packed else data
                while len(times) >= CHUNK:
                    yield times[:CHUNK], messages[:CHUNK]
                    del times[:CHUNK], messages[:CHUNK]
        if times:
            yield times, messages

    def _open(self, path: Path, notes: Notes) -> _File | None:
        if head_of(path).startswith(_ZSTD):
            path = self._unpack(path, notes)
        if head_of(path).startswith(mcap_file.MAGIC):
            return mcap_file.McapFile(path)
        if head_of(path).startswith(ros1_file.MAGIC):
            return ros1_file.Ros1File(path)
        if head_of(path) != sqlite_file.MAGIC:
            notes.add(f"{path.name} is empty, or no MCAP, SQLite or ROS 1 bag, and is left out.")
            return None
        log = path.with_name(f"{path.name}-wal")
        if not log.is_file() or not log.stat().st_size:
            return sqlite_file.SqliteFile(path)
        # A recorder that was killed leaves its last messages in the log.
        self._require_room(path, path.stat().st_size + log.stat().st_size)
        shutil.copyfile(log, self._scratch / log.name)
        return sqlite_file.SqliteFile(shutil.copyfile(path, self._scratch / path.name), True)

    def _unpack(self, path: Path, notes: Notes) -> Path:
        copy = self._scratch / path.name.removesuffix(".zstd")
        with path.open("rb") as packed, copy.open("wb") as out:
            reader = zstandard.ZstdDecompressor().stream_reader(packed, read_across_frames=True)
            try:
                self._require_room(path, zstandard.frame_content_size(head_of(path, 18)))
                while block := reader.read(2**20):
                    self._require_room(path, len(block))
                    out.write(block)
            except zstandard.ZstdError:
                notes.add(cut_short(path.name))
        return copy

    def _require_room(self, path: Path, size: int) -> None:
        if shutil.disk_usage(self._scratch).free < size + _SPARE_DISK:
            raise HaloError(
                f"{self._scratch.parent} has no room for a working copy of {path.name}. "
                "Set TMPDIR to a folder on a larger disk."
            )

    @cached_property
    def _scratch(self) -> Path:
        folder = tempfile.mkdtemp(prefix="halo-bag-")
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        return Path(folder)


def _unpacked(messages: list[bytes]) -> Iterator[bytes]:
    unpacker = zstandard.ZstdDecompressor()
    for data in messages:
        try:
            yield unpacker.stream_reader(data).read(MAX_MESSAGE)
        except zstandard.ZstdError:
            yield data


def head_of(path: Path, size: int = 16) -> bytes:
    """Return a file's first bytes."""
    with path.open("rb") as file:
        return file.read(size)


def _storage_paths(folder: Path, notes: Notes) -> list[Path]:
    """Return a folder's files, with part 10 after part 9, and each part once."""
    names = {path.name for path in folder.iterdir() if path.name.endswith(SUFFIXES)}
    # A compressed file beside its original may be half written; a dot file is macOS's metadata.
    parts = [n for n in names if n[0] != "." and not (n.endswith(".zstd") and n[:-5] in names)]
    found = {name.removesuffix(".zstd") for name in parts}
    for name in _listed_names(folder):
        if name.removesuffix(".zstd") not in found:
            notes.add(f"metadata.yaml lists {name}, which is missing.")
    return [folder / name for name in sorted(parts, key=counting_order)]


def _listed_names(folder: Path) -> list[str]:
    try:
        with (folder / "metadata.yaml").open(encoding="utf-8") as file:
            metadata = yaml.load(file, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        return [
            Path(n).name for n in metadata["rosbag2_bagfile_information"]["relative_file_paths"]
        ]
    except (OSError, ValueError, KeyError, TypeError, yaml.YAMLError):
        return []
