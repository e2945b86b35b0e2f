"""Turns a ferroelectret insole's converter counts into volts, and builds the links of a rig's insoles."""

import math
from dataclasses import dataclass

from exogait_core.rig import Rig, Stream
from exogait_core.samples import Sample, StreamKind
from exogait_core.settings import setting
from exogait_transport import wiring
from exogait_transport.device_settings import LinkSettings, load_device
from exogait_transport.link import Link
from exogait_transport.sensor import Refusal, Sensor
from exogait_transport.wire import Row

CHANNEL_COUNT = 4

_QUIET_SPREAD_V = 0.15  # the sensor's own noise gives about 0.05 V
_OFF_REST_V = 1.0


@dataclass(frozen=True, kw_only=True)
class FerroelectretSettings:
    max_count: int = setting(1023, at_least=255, at_most=65535, doc="the converter's greatest count")
    rest_count: float = setting(512.0, above=0, doc="what a sensor sends while its load does not change")
    volts_per_count: float = setting(16 / 1024, above=0, doc="of the sensor's voltage")

    def __post_init__(self) -> None:
        if self.rest_count >= self.max_count:
            raise ValueError(f"rest_count: must be under max_count, {self.max_count}")


class FerroelectretSensor(Sensor):
    """A device sends heel, lateral forefoot, medial forefoot and toe, then its trigger input if it has one.

    The trigger comes as a level, so that a lost packet can delay an edge but not hide it.
    """

    def __init__(self, stream: Stream, settings: FerroelectretSettings) -> None:
        super().__init__(stream, (CHANNEL_COUNT, CHANNEL_COUNT + 1))
        self._settings = settings
        self._rest_counts = [settings.rest_count] * CHANNEL_COUNT
        self._trigger_high: bool | None = None

    def convert(self, time_s: float, row: Row) -> list[Sample]:
        counts, max_count = row[:CHANNEL_COUNT], self._settings.max_count
        lowest, highest = min(counts), max(counts)
        if not (math.isfinite(sum(row)) and lowest >= 0 and highest <= max_count):
            return self.invalid(time_s, "out_of_range", f"counts outside 0 to {max_count}: check `max_count`")
        clipped_mask = 0
        if lowest == 0 or highest == max_count:
            clipped_mask = sum(
                1 << channel for channel, count in enumerate(counts) if count in (0, max_count)
            )
            self.faults.add("clipped_samples")
        was_high, self._trigger_high = self._trigger_high, any(row[CHANNEL_COUNT:])
        edge = 0 if was_high is None else self._trigger_high - was_high
        scale = self._settings.volts_per_count
        volts = [(count - rest) * scale for count, rest in zip(counts, self._rest_counts, strict=True)]
        return [Sample(time_s, (*volts, float(clipped_mask), float(edge)))]

    def zero(self) -> str:
        levels = self.recent_levels()
        if max(level.spread for level in levels) * self._settings.volts_per_count > _QUIET_SPREAD_V:
            raise Refusal("the load is changing: stand still for a second")
        self._rest_counts = [level.median for level in levels]
        return f"zeroed; the channels rest at {', '.join(f'{count:g}' for count in self._rest_counts)} counts"

    def warning(self) -> str:
        for name, level, rest in zip(
            self.stream.channels, self.recent_levels(), self._rest_counts, strict=False
        ):
            # The voltage follows the change of force, so it cannot stay away from zero.
            if abs(volts := (level.median - rest) * self._settings.volts_per_count) > _OFF_REST_V:
                return f"{name} rests at {volts:.1f} V: check its wire and `rest_count`, or zero it"
        return ""


def load_ferroelectret(rig: Rig, stream: Stream) -> tuple[LinkSettings, FerroelectretSettings]:
    return load_device(rig, stream, FerroelectretSettings, ("udp", "serial"))


def create_links(rig: Rig) -> list[Link]:
    return wiring.join_kind(rig, StreamKind.FERROELECTRET, load_ferroelectret, FerroelectretSensor)
