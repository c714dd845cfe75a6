"""The messages of a ROS 2 SQLite file."""

from __future__ import annotations

import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from multinash_ros.recordings.bags.records import DamageError, Message, ros2_type

MAGIC = b"SQLite format 3\0"


def messages(path: Path) -> Iterator[Message]:
    log = path.with_name(f"{path.name}-wal")
    if not (log.exists() and log.stat().st_size):
        yield from _query(f"{path.resolve().as_uri()}?immutable=1")
        return
    # The last messages are still in the write-ahead log. SQLite writes while it takes them up, so it gets a copy.
    with TemporaryDirectory() as scratch:
        for file in (path, log):
            shutil.copyfile(file, Path(scratch, file.name))
        yield from _query(Path(scratch, path.name).as_uri())


def _query(uri: str) -> Iterator[Message]:
    try:
        with closing(sqlite3.connect(uri, uri=True)) as database:
            database.execute("PRAGMA writable_schema = ON")  # or SQLite refuses a file shorter than its header says
            topics = {
                key: (str(name), ros2_type(str(kind)), str(encoding))
                for key, name, kind, encoding in database.execute(
                    "SELECT id, name, type, serialization_format FROM topics"
                )
            }
            for key, arrival, data in database.execute("SELECT topic_id, timestamp, data FROM messages ORDER BY id"):
                if key not in topics or not isinstance(arrival, int) or not isinstance(data, bytes):
                    raise DamageError("a message is incomplete")
                yield Message(*topics[key], arrival, data)
    except sqlite3.DatabaseError as error:
        raise DamageError(str(error)) from error
