"""The messages of an MCAP file (https://mcap.dev/spec)."""

import io
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

from mcap import records
from mcap.data_stream import ReadDataStream
from mcap.exceptions import McapError
from mcap.opcode import Opcode

from exogait_recording.bag_storage.compression import unpack
from exogait_recording.bag_storage.records import MCAP_MAGIC, MOST_RECORD_BYTES, Channel, Damage, Record
from exogait_recording.bag_storage.written_part import WrittenPart

_RECORD = struct.Struct("<BQ")  # opcode, length
_MESSAGE = struct.Struct("<H4xQ8x")  # channel, log time
_CHUNK = struct.Struct("<16xQII")  # unpacked size, its CRC, length of the compression's name
_CHUNK_LENGTH_BYTES = 8
_MESSAGE_OPCODE = int(Opcode.MESSAGE)


def read_records(path: Path) -> Iterator[Record]:
    walk = _Walk()
    with path.open("rb") as whole:
        file = WrittenPart(whole, len(MCAP_MAGIC))
        while len(start := file.read(_RECORD.size)) == _RECORD.size:
            opcode, length = _RECORD.unpack(start)
            if opcode == Opcode.FOOTER:
                if walk.bad_chunks:
                    raise Damage(f"has {walk.bad_chunks} damaged chunks, which were left out")
                return
            if not opcode or length > MOST_RECORD_BYTES:
                break
            body = file.read(length)
            try:
                if opcode == Opcode.CHUNK:
                    yield from walk.records_in(walk.unpacked(body, is_whole=len(body) == length))
                else:
                    yield from walk.records_in(start + body)
            except (struct.error, McapError, ValueError, OverflowError):
                break
    raise Damage("is cut off")


class _Walk:
    def __init__(self) -> None:
        self.bad_chunks = 0
        self._schemas: dict[int, records.Schema] = {}
        self._channels: dict[int, Channel] = {}

    def unpacked(self, chunk: bytes, *, is_whole: bool) -> bytes:
        size, crc, name_length = _CHUNK.unpack_from(chunk)
        name_end = _CHUNK.size + name_length
        data = unpack(chunk[name_end + _CHUNK_LENGTH_BYTES :], chunk[_CHUNK.size : name_end].decode())
        if is_whole and (len(data) != size or crc not in (0, zlib.crc32(data))):
            self.bad_chunks += 1
            return b""
        return data

    def records_in(self, data: bytes) -> Iterator[Record]:
        end = 0
        while (start := end + _RECORD.size) <= len(data):
            opcode, length = _RECORD.unpack_from(data, end)
            end = start + length
            if end > len(data):
                return
            if opcode == _MESSAGE_OPCODE:
                channel_id, time_ns = _MESSAGE.unpack_from(data, start)
                if channel := self._channels.get(channel_id):
                    yield channel, time_ns, data[start + _MESSAGE.size : end]
            elif opcode == Opcode.SCHEMA:
                schema = records.Schema.read(ReadDataStream(io.BytesIO(data[start:end])))
                self._schemas[schema.id] = schema
            elif opcode == Opcode.CHANNEL:
                self._add_channel(records.Channel.read(ReadDataStream(io.BytesIO(data[start:end]))))

    def _add_channel(self, channel: records.Channel) -> None:
        schema = self._schemas.get(channel.schema_id)
        if schema and channel.id not in self._channels:
            definition = schema.data.decode() if schema.encoding in ("ros2msg", "ros1msg") else ""
            self._channels[channel.id] = Channel(
                channel.topic, schema.name, definition, channel.message_encoding
            )
