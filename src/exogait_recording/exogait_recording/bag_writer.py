"""Writes rosbag2 bags in MCAP, with the message definitions embedded.

The rosbags library cannot flush a bag that is still open, so the mcap library writes the file.
"""

import os
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from types import TracebackType
from typing import Any

import yaml
from mcap.writer import Writer

from exogait_core import topics
from exogait_core.errors import InputError
from exogait_core.recording import Recording
from exogait_core.rig import Rig, rig_to_text
from exogait_core.sensor_messages import SensorCodec
from exogait_recording.bag_types import BAG_TYPES, typestore

METADATA_FILE = "metadata.yaml"

_ROSBAG2_VERSION = 9
_FOR_EVER = {"sec": 9223372036, "nsec": 854775807}
# With this offer, `ros2 bag play` latches the topic as its first publisher did.
_LATCHED_OFFER = {
    "history": "keep_last",
    "depth": 1,
    "reliability": "reliable",
    "durability": "transient_local",
    "deadline": dict(_FOR_EVER),
    "lifespan": dict(_FOR_EVER),
    "liveliness": "automatic",
    "liveliness_lease_duration": dict(_FOR_EVER),
    "avoid_ros_namespace_conventions": False,
}


class BagWriter:
    """Topics are stored without the graph's namespace. metadata.yaml is written last, to mark a whole bag."""

    def __init__(self, folder: Path) -> None:
        try:
            folder.mkdir(parents=True)
        except FileExistsError:
            raise InputError(f"{folder}: exists already; a bag is never overwritten") from None
        self._path = folder / f"{folder.name}_0.mcap"
        self._file = self._path.open("xb")
        self._writer = Writer(self._file)
        self._writer.start(profile="ros2", library="exogait")
        self._schemas: dict[str, int] = {}
        self._channels: dict[str, int] = {}
        self._descriptions: dict[str, dict[str, Any]] = {}
        self._counts: Counter[str] = Counter()
        self._first_ns = self._last_ns = 0
        self.message_count = 0

    def __enter__(self) -> "BagWriter":
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self.close()

    @property
    def duration_s(self) -> float:
        return (self._last_ns - self._first_ns) / 1e9

    def write(self, topic: str, message: Any, time_s: float) -> None:
        """Writes a message that was built with `BAG_TYPES`."""
        data = bytes(typestore().serialize_cdr(message, message.__msgtype__))
        self.write_serialized(topic, message.__msgtype__, data, max(0, round(time_s * 1e9)))

    def write_serialized(self, topic: str, type_name: str, data: bytes, time_ns: int) -> None:
        if topic not in self._channels:
            self._add_channel(topic, type_name)
        self._writer.add_message(self._channels[topic], time_ns, data, time_ns)
        self._first_ns = min(self._first_ns, time_ns) if self.message_count else time_ns
        self._last_ns = max(self._last_ns, time_ns)
        self._counts[topic] += 1
        self.message_count += 1

    def flush(self) -> None:
        """Puts all that was written on the disk, where it outlives a kill or a power loss."""
        self._writer.flush()
        os.fdatasync(self._file.fileno())

    def close(self) -> None:
        try:
            metadata = self._metadata()
            self._writer.add_metadata("rosbag2", {"serialized_metadata": yaml.safe_dump(metadata)})
            self._writer.finish()
            self._file.flush()
            draft = self._path.with_name(f"{METADATA_FILE}.part")
            draft.write_text(yaml.safe_dump({"rosbag2_bagfile_information": metadata}), "utf-8")
            draft.replace(draft.with_name(METADATA_FILE))
        finally:
            self.abandon()

    def abandon(self) -> None:
        """Lets go of a bag that can take no more. What was flushed stays readable."""
        with suppress(OSError):
            self._file.close()

    def _add_channel(self, topic: str, type_name: str) -> None:
        if type_name not in self._schemas:
            definition, _ = typestore().generate_msgdef(type_name, ros_version=2)
            self._schemas[type_name] = self._writer.register_schema(type_name, "ros2msg", definition.encode())
        name = "/" + topic.lstrip("/")
        offers = yaml.safe_dump([_LATCHED_OFFER] if name[1:] in topics.LATCHED else [])
        type_hash = typestore().hash_rihs01(type_name)
        details = {"offered_qos_profiles": offers, "topic_type_hash": type_hash}
        self._channels[topic] = self._writer.register_channel(name, "cdr", self._schemas[type_name], details)
        self._descriptions[topic] = {
            "name": name,
            "type": type_name,
            "serialization_format": "cdr",
            "offered_qos_profiles": yaml.safe_load(offers),
            "type_description_hash": type_hash,
        }

    def _metadata(self) -> dict[str, Any]:
        def extent() -> dict[str, Any]:  # built twice, or YAML would write an alias
            return {
                "starting_time": {"nanoseconds_since_epoch": self._first_ns},
                "duration": {"nanoseconds": self._last_ns - self._first_ns},
                "message_count": self.message_count,
            }

        return extent() | {
            "version": _ROSBAG2_VERSION,
            "storage_identifier": "mcap",
            "topics_with_message_count": [
                {"topic_metadata": description, "message_count": self._counts[topic]}
                for topic, description in self._descriptions.items()
            ],
            "compression_format": "",
            "compression_mode": "",
            "relative_file_paths": [self._path.name],
            "files": [{"path": self._path.name} | extent()],
            "custom_data": None,
            "ros_distro": "jazzy",
        }


def playback_rig(rig: Rig) -> Rig:
    """The rig for recorded samples: no devices, no foreign topics, and mountings already applied."""
    plain = {"device": None, "topic": None, "mounting_rpy_deg": (0.0, 0.0, 0.0)}
    streams = {name: replace(stream, **plain) for name, stream in rig.streams.items()}  # type: ignore[arg-type]
    return replace(rig, streams=streams, trigger=None)


def write_rig(rig: Rig, bag: BagWriter, time_s: float) -> None:
    bag.write(topics.RIG, BAG_TYPES.named("std_msgs/msg/String")(data=rig_to_text(rig)), time_s)


def write_sensors(recording: Recording, bag: BagWriter) -> None:
    """Writes the rig and every sample."""
    rig = playback_rig(recording.rig)
    write_rig(rig, bag, recording.span_s[0])
    codecs = {name: SensorCodec(stream, BAG_TYPES) for name, stream in rig.streams.items()}
    for name, samples in recording.batches():
        bag.write(rig.streams[name].topic_name, codecs[name].encode(*samples), samples[-1].time_s)


def write_sensor_bag(recording: Recording, folder: Path) -> None:
    with BagWriter(folder) as bag:
        write_sensors(recording, bag)
