"""The messages of a ROS 1 bag (http://wiki.ros.org/Bags/Format/2.0)."""

import io
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from exogait_recording.bag_storage.compression import unpack
from exogait_recording.bag_storage.records import MOST_RECORD_BYTES, ROS1_MAGIC, Channel, Damage, Record

_LENGTH = struct.Struct("<I")
_TIME = struct.Struct("<II")
_MESSAGE, _BAG_HEADER, _CHUNK, _CONNECTION = b"\x02", b"\x03", b"\x05", b"\x07"


def read_records(path: Path) -> Iterator[Record]:
    with path.open("rb") as file:
        file.seek(len(ROS1_MAGIC))
        try:
            yield from _records_in(file, {})
        except (struct.error, KeyError, ValueError):
            raise Damage("is cut off") from None


def _records_in(file: BinaryIO, channels: dict[bytes, Channel]) -> Iterator[Record]:
    index_at: int | None = None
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
            index_at = int.from_bytes(header[b"index_pos"], "little")
    if index_at is not None and not 0 < index_at <= file.tell():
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
