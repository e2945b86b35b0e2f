"""A bag from other software: through a mapping, or else by its topics' types and names."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any

from exogait_core.errors import InputError
from exogait_core.layout import Zone
from exogait_core.recording import Recording
from exogait_core.rig import LoadUnit, Segment, Stream
from exogait_core.samples import Sample, Side, StreamKind
from exogait_core.sensor_messages import SENSOR_TYPES, SensorCodec
from exogait_core.stamps import stamp_seconds
from exogait_recording.bag_reader import Bag
from exogait_recording.bag_types import BAG_TYPES
from exogait_recording.readers.bag_tracks import SESSION_TYPES, BagClock, SessionLog, Track, field_values
from exogait_recording.readers.draft import Draft, zone_layout
from exogait_recording.readers.mapped_streams import add_mapped_stream, finish_mapped, stream_values
from exogait_recording.readers.mapping import MappedStream, Mapping, Signal
from exogait_recording.readers.places import place_in, words_in
from exogait_recording.readers.timeline import Floats

_KINDS = {type_name: kind for kind, type_name in SENSOR_TYPES.items()}
_ASSUMPTIONS = {
    StreamKind.IMU: ", with x forward, y left and z up",
    StreamKind.INSOLE: ", with cells in unknown places",
}
_MOST_TOPICS_SHOWN = 12
_CHECKED_STAMPS = 10
# Streams whose stamps lead the log by amounts further apart than this do not share a clock.
_SAME_CLOCK_S = 5.0


def read(bag: Bag, draft: Draft, types: dict[str, str], mapping: Mapping | None) -> Recording:
    """`types` has the type of each topic that holds a message."""
    mapping = mapping or _guessed_mapping(draft, types)
    sources = {name: _Source(draft, mapping, name, types) for name in mapping.streams}
    wanted = {source.topic for source in sources.values()}
    wanted |= {topic for topic, type_name in types.items() if type_name in SESSION_TYPES}
    log = SessionLog(draft.repairs)
    for position, (topic, type_name, logged_s, message) in enumerate(bag.messages(wanted)):
        if type_name in SESSION_TYPES:
            log.add(type_name, message, position)
        for source in sources.values():
            if source.topic == topic and type_name == types[topic]:
                source.track.add(message, logged_s, position)
    if empty := [source.topic for source in sources.values() if not source.track.width]:
        raise InputError(f"{bag.path}: {empty[0]}: has no message with a valid sample")
    _choose_clocks(draft, list(sources.values()))
    clock = BagClock([source.track for source in sources.values()], draft.repairs)
    for name, source in sources.items():
        times_s, values = clock.samples(source.track)
        if mapping.streams[name].signals:
            values = stream_values(mapping, name, source.columns_in(values))
        add_mapped_stream(draft, mapping, name, times_s, values, source.unit)
    return finish_mapped(draft, mapping, origin_s=clock.origin_s, **log.fields(clock))


class _Source:
    """One stream's way from its topic's messages to a track."""

    def __init__(self, draft: Draft, mapping: Mapping, name: str, types: dict[str, str]) -> None:
        self._stream = mapping.streams[name]
        self._place = f"{draft.path}: {self._stream.topic}"
        self.topic = "/" + (self._stream.topic or "").lstrip("/")
        self.unit = LoadUnit.RAW
        self._slices: dict[Signal, slice] = {}
        if self.topic not in types:
            raise InputError(f"{self._place}: no message on this topic; the bag has {_listed(types)}")
        if self._stream.signals:
            self.track = Track(self._decode_fields)
        elif types[self.topic] == SENSOR_TYPES[self._stream.kind]:
            self._codec = _codec(self._stream)
            self.track = Track(self._decode_whole)
        else:
            raise InputError(
                f"{self._place}: is {types[self.topic]}, not {SENSOR_TYPES[self._stream.kind]}; "
                f"name the fields to take in streams.{name} of {mapping.origin}"
            )

    def _decode_whole(self, message: Any) -> Sequence[Sample]:
        if self._stream.kind is StreamKind.INSOLE and message.valid and message.unit < len(LoadUnit):
            self.unit = tuple(LoadUnit)[message.unit]
        return self._codec.decode(message)

    def _decode_fields(self, message: Any) -> Sequence[Sample]:
        values: list[float] = []
        slices = {}
        for signal in self._stream.signals.values():
            start = len(values)
            for field in map(str, signal.columns):
                try:
                    values += field_values(message, field)
                except (AttributeError, TypeError, ValueError):
                    names = ", ".join(
                        item.name for item in dataclasses.fields(message) if item.name[0] != "_"
                    )
                    raise InputError(
                        f"{self._place}: {field} is no field of numbers; it has {names}"
                    ) from None
            slices[signal] = slice(start, len(values))
        if self.track.width is None:
            self._slices = slices
        stamp = getattr(getattr(message, "header", None), "stamp", None)
        return [Sample(stamp_seconds(stamp) if stamp else 0.0, tuple(values))]

    def columns_in(self, values: Floats) -> Callable[[Signal], Floats]:
        return lambda signal: values[:, self._slices[signal]]


def _codec(mapped: MappedStream) -> SensorCodec:
    # Decoding needs only the kind and the mounting; the rest is not known before the samples are.
    stream = Stream(
        "mapped",
        mapped.kind,
        rate_hz=1.0,
        side=Side.LEFT,
        segment=Segment.OTHER if mapped.kind is StreamKind.IMU else None,
        layout=zone_layout("unknown", {"cell": Zone.WHOLE}) if mapped.kind is StreamKind.INSOLE else None,
        mounting_rpy_deg=mapped.mounting,
    )
    return SensorCodec(stream, BAG_TYPES)


def _choose_clocks(draft: Draft, sources: list[_Source]) -> None:
    """Stamps are closer to the moment of sampling than log times, where they can be trusted."""
    for source in sources:
        first_s = source.track.stamps_s[:_CHECKED_STAMPS]
        if 2 * len(set(first_s)) <= len(first_s) or not any(first_s):
            source.track.stamps_s = source.track.logged_s
            draft.warnings.append(f"{source.topic} has no running stamps, so the times of logging were used.")
    leads_s = [source.track.stamps_s[0] - source.track.logged_s[0] for source in sources]
    if max(leads_s) - min(leads_s) > _SAME_CLOCK_S:
        for source in sources:
            source.track.stamps_s = source.track.logged_s
        draft.warnings.append(
            "The topics are stamped on different clocks, so the times of logging were used."
        )


def _guessed_mapping(draft: Draft, types: dict[str, str]) -> Mapping:
    streams: dict[str, MappedStream] = {}
    for topic, type_name in sorted(types.items()):
        if (kind := _KINDS.get(type_name)) is None:
            continue
        side, segment = place_in(topic)
        words = [] if side is Side.CENTER else [side.value]
        name = "_".join([*words, segment, kind] if kind is StreamKind.IMU else [*words, kind])
        if kind is StreamKind.IMU and (segment is Segment.OTHER or name in streams):
            name, segment = f"imu_{len(streams) + 1}", Segment.OTHER
            remark = "was read as an IMU on no known body part, which gives no gait"
        elif name in streams or (side is Side.CENTER and kind is not StreamKind.IMU):
            draft.warnings.append(f"{topic} was left out, as its name does not tell which {kind} it is.")
            continue
        else:
            remark = f"was taken for the {' '.join(words_in(name))} by its name{_ASSUMPTIONS.get(kind, '')}"
        draft.warnings.append(f"{topic} {remark}; a mapping file for --format can say more.")
        streams[name] = MappedStream(kind, side, segment if kind is StreamKind.IMU else None, topic)
    if not streams:
        raise InputError(
            f"{draft.path}: no topic is a sensor that exogait knows; give --format a mapping file. "
            f"The bag has {_listed(types)}"
        )
    return Mapping(streams, origin=str(draft.path))


def _listed(types: dict[str, str]) -> str:
    shown = [f"{topic} ({type_name})" for topic, type_name in sorted(types.items())[:_MOST_TOPICS_SHOWN]]
    return ", ".join(shown + ["and more"] * (len(types) > len(shown)))
