"""The messages of a rosbag2 SQLite file, which is left untouched."""

import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from exogait_recording.bag_storage.records import Channel, Damage, Record


def read_records(path: Path) -> Iterator[Record]:
    journals = [path.with_name(path.name + suffix) for suffix in ("-wal", "-journal")]
    journals = [journal for journal in journals if journal.is_file() and journal.stat().st_size]
    if not journals:
        yield from _records_at(f"{path.resolve().as_uri()}?immutable=1")
        return
    # The newest messages are still in the journal, and SQLite writes to a database to get at them.
    with tempfile.TemporaryDirectory() as folder:
        for file in (path, *journals):
            shutil.copyfile(file, Path(folder) / file.name)
        yield from _records_at((Path(folder) / path.name).as_uri())
    raise Damage("was not closed")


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
