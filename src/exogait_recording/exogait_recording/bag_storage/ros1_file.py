"""The messages of a ROS 1 bag (http://wiki.ros.org/Bags/Format/2.0)."""

import io
import struct
from collections.abc import Iterator
from pathlib import Path

from exogait_recording.bag_storage.compression import unpack
from exogait_recording.bag_storage.records import MOST_RECORD_BYTES, ROS1_MAGIC, Channel, Damage, Record
from exogait_recording.bag_storage.written_part import WrittenPart

_LENGTH = struct.Struct("<I")
_TIME = struct.Struct("<II")
_MESSAGE, _BAG_HEADER, _CHUNK, _CHUNK_INFO, _CONNECTION = b"\x02", b"\x03", b"\x05", b"\x06", b"\x07"


def read_records(path: Path) -> Iterator[Record]:
    with path.open("rb") as file:
        try:
            yield from _records_in(WrittenPart(file, len(ROS1_MAGIC)), {})
        except (struct.error, KeyError, ValueError):
            raise Damage("is cut off") from None


def _records_in(file: WrittenPart | io.BytesIO, channels: dict[bytes, Channel]) -> Iterator[Record]:
    is_closed, unlisted_chunks = True, 0
    while start := file.read(_LENGTH.size):
        header = _fields(file.read(_length(start)))
        length = _length(file.read(_LENGTH.size))
        operation = header[b"op"]
        # A chunk's length is filled in when it is closed; an open one runs to the end of the file.
        data = file.read(length or MOST_RECORD_BYTES if operation == _CHUNK else length)
        if operation == _CHUNK:
            yield from _records_in(io.BytesIO(unpack(data, header[b"compression"].decode())), channels)
        if len(data) < length:
            raise ValueError("the record is incomplete")
        if operation == _MESSAGE:
            seconds, nanoseconds = _TIME.unpack(header[b"time"])
            yield channels[header[b"conn"]], seconds * 10**9 + nanoseconds, data
        elif operation == _CONNECTION and header[b"conn"] not in channels:
            details = _fields(data)
            texts = header[b"topic"], details[b"type"], details[b"message_definition"]
            topic, type_name, definition = (text.decode(errors="replace") for text in texts)
            channels[header[b"conn"]] = Channel(topic, type_name, definition, "ros1")
        elif operation == _BAG_HEADER:
            # Closing a bag sets both, and ends it with a record of each chunk.
            is_closed = any(header[b"index_pos"])
            unlisted_chunks = _LENGTH.unpack(header[b"chunk_count"])[0]
        elif operation == _CHUNK_INFO:
            unlisted_chunks -= 1
    if unlisted_chunks or not is_closed:
        raise ValueError("the index is missing")


def _length(data: bytes) -> int:
    (length,) = _LENGTH.unpack(data)
    if length > MOST_RECORD_BYTES:
        raise ValueError("the length is implausible")
    return int(length)


def _fields(data: bytes) -> dict[bytes, bytes]:
    fields = {}
    end = 0
    while end < len(data):
        start = end + _LENGTH.size
        end = start + _LENGTH.unpack_from(data, end)[0]
        name, _, value = data[start:end].partition(b"=")
        fields[name] = value
    return fields
