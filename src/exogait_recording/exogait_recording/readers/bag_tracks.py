"""Collects a bag's messages into arrays, and puts them all on one clock."""

import math
import re
from array import array
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from exogait_core.assistance import Command, SafetyState
from exogait_core.pipeline_messages import MALFORMED, decode_command, decode_safety
from exogait_core.samples import Sample
from exogait_core.stamps import recording_origin_s, stamp_seconds
from exogait_recording.readers.timeline import Floats, in_time_order, restart_shifts_s

SESSION_TYPES = ("exogait_msgs/msg/Command", "exogait_msgs/msg/SafetyState", "exogait_msgs/msg/Marker")

UNDECODABLE = "messages that could not be decoded"

# Also from a type that has a known name but other fields.
_UNFIT = (*MALFORMED, AttributeError, TypeError)
_FIELD_STEP = re.compile(r"\[(\d+)\]|(\w+)")


class Track:
    """The samples of one stream. Its width, unless given, is that of the first valid sample."""

    def __init__(self, decode: Callable[[Any], Sequence[Sample]], width: int | None = None) -> None:
        self._decode = decode
        self.width = width
        self.unfit_count = 0
        self.stamps_s, self.logged_s, self.positions = array("d"), array("d"), array("d")
        self._values = array("d")

    def add(self, message: Any, logged_s: float, position: int) -> None:
        """`position` is the message's number in the bag."""
        try:
            samples = self._decode(message)
        except _UNFIT:
            self.unfit_count += 1
            return
        for sample in samples:
            if self.width is None and sample.valid and sample.values:
                self.width = len(sample.values)
            if self.width is None:
                continue
            is_sound = sample.valid and len(sample.values) == self.width
            self._values.extend(sample.values if is_sound else [math.nan] * self.width)
            self.stamps_s.append(sample.time_s)
            self.logged_s.append(logged_s + (sample.time_s - samples[-1].time_s))
            self.positions.append(position)

    @property
    def values(self) -> Floats:
        return np.frombuffer(self._values).reshape(len(self.stamps_s), self.width or 1)


class BagClock:
    """Turns stamps into the recording's own seconds, across restarts such as those of a looped replay."""

    def __init__(self, tracks: Sequence[Track], repairs: Counter[str]) -> None:
        repairs.update(+Counter({UNDECODABLE: sum(track.unfit_count for track in tracks)}))
        longest = max(tracks, key=lambda track: len(track.stamps_s))
        shifts_s = restart_shifts_s(np.frombuffer(longest.stamps_s), repairs)
        restarts = np.flatnonzero(np.diff(shifts_s, prepend=0.0))
        self._restart_positions = np.frombuffer(longest.positions)[restarts]
        self._shifts_s = np.append(0.0, shifts_s[restarts])
        self._ordered = {
            track: in_time_order(self._shifted_s(track.stamps_s, track.positions), track.values, repairs)
            for track in tracks
        }
        firsts_s = [float(times_s[0]) for times_s, _ in self._ordered.values() if len(times_s)]
        self.origin_s = recording_origin_s(min(firsts_s, default=0.0))

    def _shifted_s(self, stamps_s: Sequence[float], positions: Sequence[float]) -> Floats:
        return (
            np.asarray(stamps_s)
            + self._shifts_s[np.searchsorted(self._restart_positions, positions, "right")]
        )

    def own_s(self, stamps_s: Sequence[float], positions: Sequence[float]) -> list[float]:
        return list((self._shifted_s(stamps_s, positions) - self.origin_s).tolist())

    def samples(self, track: Track) -> tuple[Floats, Floats]:
        times_s, values = self._ordered[track]
        return times_s - self.origin_s, values


class SessionLog:
    """What the exoskeleton was told, and what the operator marked."""

    def __init__(self, repairs: Counter[str]) -> None:
        self._repairs = repairs
        self._entries: list[Command | SafetyState | str] = []
        self._stamps_s, self._positions = array("d"), array("d")

    def add(self, type_name: str, message: Any, position: int) -> None:
        decode = (decode_command, decode_safety, lambda marker: marker.text)[SESSION_TYPES.index(type_name)]
        try:
            entry, stamp_s = decode(message), stamp_seconds(message.header.stamp)
        except _UNFIT:
            self._repairs[UNDECODABLE] += 1
            return
        self._entries.append(entry)
        self._stamps_s.append(stamp_s)
        self._positions.append(position)

    def fields(self, clock: BagClock) -> dict[str, Any]:
        """As fields of a `Recording`."""
        commands, states, markers = [], [], []
        timed = zip(clock.own_s(self._stamps_s, self._positions), self._entries, strict=True)
        for time_s, entry in sorted(timed, key=lambda pair: pair[0]):
            # What the supervisor sent before the first sample has no stamp on the sensors' clock.
            is_early = clock.origin_s > 0 and time_s < 0
            if isinstance(entry, Command):
                entry.time_s = time_s
                commands += [] if is_early else [entry]
            elif isinstance(entry, SafetyState):
                states.append(replace(entry, time_s=0.0 if is_early else time_s))
            else:
                markers.append((time_s, entry))
        return {"commands": commands, "safety_states": states, "markers": markers}


def field_values(message: Any, field: str) -> list[float]:
    """The numbers at a path such as wrench.force.z, data[2] or data. An item that is not there is NaN.

    Raises AttributeError, TypeError or ValueError if the path does not lead to numbers.
    """
    value = message
    for index, name in _FIELD_STEP.findall(field):
        if name.startswith("_"):
            raise AttributeError(name)
        if index and int(index) >= len(value):
            return [math.nan]
        value = value[int(index)] if index else getattr(value, name)
    return list(np.asarray(value, dtype=np.float64).ravel().tolist())
