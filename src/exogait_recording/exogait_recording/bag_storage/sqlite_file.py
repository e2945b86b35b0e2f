"""The messages of a rosbag2 SQLite file, which is left untouched."""

import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from exogait_recording.bag_storage.records import SQLITE_MAGIC, Channel, Damage, Record

_LARGEST_PAGE_BYTES = 1 << 16


def read_records(path: Path) -> Iterator[Record]:
    journals = [path.with_name(path.name + suffix) for suffix in ("-wal", "-journal")]
    journals = [journal for journal in journals if journal.is_file() and journal.stat().st_size]
    size_bytes = path.stat().st_size
    # SQLite would fill a page that is cut off with zeros, and hand them out as samples.
    whole_bytes = size_bytes - size_bytes % _page_bytes(path)
    if not journals and whole_bytes == size_bytes:
        yield from _records_at(f"{path.resolve().as_uri()}?immutable=1")
        return
    # SQLite writes to a database to get at the messages in its journal, so it is given a copy.
    with tempfile.TemporaryDirectory() as folder:
        for file in (path, *journals):
            shutil.copyfile(file, Path(folder) / file.name)
        os.truncate(Path(folder) / path.name, whole_bytes)
        yield from _records_at((Path(folder) / path.name).as_uri())
    raise Damage("was not closed" if journals else "is cut off")


def _page_bytes(path: Path) -> int:
    with path.open("rb") as file:
        file.seek(len(SQLITE_MAGIC))
        stated = int.from_bytes(file.read(2), "big")
    return stated if stated > 1 else _LARGEST_PAGE_BYTES


def _records_at(uri: str) -> Iterator[Record]:
    try:
        with closing(sqlite3.connect(uri, uri=True)) as database:
            # With this, SQLite opens a file that is shorter than its header says.
            database.execute("PRAGMA writable_schema = ON")
            definitions = {}
            if database.execute("SELECT 1 FROM sqlite_master WHERE name = 'message_definitions'").fetchone():
                query = "SELECT topic_type, encoded_message_definition FROM message_definitions"
                definitions = dict(database.execute(f"{query} WHERE encoding = 'ros2msg'"))
            channels = {
                topic_id: Channel(topic, type_name, definitions.get(type_name, ""), encoding)
                for topic_id, topic, type_name, encoding in database.execute(
                    "SELECT id, name, type, serialization_format FROM topics"
                )
            }
            for topic_id, time_ns, data in database.execute(
                "SELECT topic_id, timestamp, data FROM messages ORDER BY id"
            ):
                if topic_id in channels and isinstance(time_ns, int) and isinstance(data, bytes):
                    yield channels[topic_id], time_ns, data
    except sqlite3.Error as error:
        raise Damage(f"is cut off or damaged ({error})") from error
