"""Reads a rosbag2 SQLite file without creating or changing anything beside it."""

import sqlite3
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from halo_impact_detector.recordings.bags.storage import Run, Topic, cut_short, runs
from halo_impact_detector.recordings.notes import Notes

MAGIC = b"SQLite format 3\x00"


class SqliteFile:
    """One .db3 file. Only for a `private` copy may SQLite apply the write-ahead log."""

    def __init__(self, path: Path, private: bool = False) -> None:
        self._name = path.name
        # Even read-only, SQLite makes -shm and -wal files unless the database is immutable.
        self._uri = path.resolve().as_uri() + ("" if private else "?mode=ro&immutable=1")

    def topics(self, notes: Notes) -> Counter[Topic]:
        """Return the message count of each topic."""
        seen = Counter(key for (key,) in self._rows("SELECT topic_id FROM messages", notes))
        counts: Counter[Topic] = Counter()
        for key, name, kind in self._rows("SELECT id, name, type FROM topics", notes):
            counts[Topic(str(name), str(kind))] += seen[key]
        return counts

    def messages(self, topic: Topic, notes: Notes) -> Iterator[Run]:
        """Yield a topic's messages."""
        query = (
            "SELECT CAST(timestamp AS INTEGER), CAST(data AS BLOB) FROM messages NOT INDEXED "
            "WHERE topic_id IN (SELECT id FROM topics WHERE name = ? AND type = ?) "
            "AND timestamp NOT NULL AND data NOT NULL ORDER BY id"
        )
        return runs(self._rows(query, notes, (topic.name, topic.type)))

    def _rows(self, query: str, notes: Notes, values: tuple[str, ...] = ()) -> Iterator[Any]:
        try:
            with closing(sqlite3.connect(self._uri, uri=True, check_same_thread=False)) as database:
                # With this, SQLite reads a file that is shorter than its header says.
                database.execute("PRAGMA writable_schema = ON")
                database.execute("PRAGMA cache_size = 64")
                for row in database.execute(query, values):  # noqa: UP028 (no cursor.close())
                    yield row
        except (sqlite3.DatabaseError, UnicodeDecodeError):
            notes.add(cut_short(self._name))
