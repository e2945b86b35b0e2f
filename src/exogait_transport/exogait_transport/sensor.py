"""The base of what turns one device's numbers into the samples of a stream."""

import math
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

from exogait_core.rig import Stream
from exogait_core.samples import Sample
from exogait_transport.faults import Faults
from exogait_transport.wire import Row

_REST_WINDOW_S = 1.0
_LEAST_REST_ROWS = 3


class Refusal(Exception):
    """A request to a sensor changed nothing. The message tells the operator why."""


class Level(NamedTuple):
    """One value over the last second. Both figures ignore a few spikes."""

    median: float
    spread: float  # between the quartiles


class Sensor:
    """`take` runs on the links' thread. The other methods may run on any, and never wait."""

    def __init__(self, stream: Stream, widths: tuple[int, ...]) -> None:
        """`widths` are the numbers of values that the device may send in a sample."""
        self.stream = stream
        self.faults = Faults()
        self.sink: Callable[[list[Sample]], None] = lambda samples: None
        self._widths = widths
        most_rows = max(_LEAST_REST_ROWS, math.ceil(2 * _REST_WINDOW_S * stream.rate_hz))
        self._recent: deque[tuple[float, Row]] = deque(maxlen=most_rows)

    def take(self, rows: Sequence[tuple[float, Row]]) -> None:
        """Takes a device's values with their times on the steady clock."""
        samples: list[Sample] = []
        for time_s, row in rows:
            if len(row) in self._widths:
                self._recent.append((time_s, row))
                samples += self.convert(time_s, row)
            else:
                wanted = " or ".join(map(str, self._widths))
                advice = f"it sends {len(row)} values a sample, not {wanted}: check layout and csv_columns"
                self.faults.add("wrong_length", advice)
        if samples:
            self.sink(samples)

    def convert(self, time_s: float, row: Row) -> list[Sample]:
        """The samples that can be published now."""
        raise NotImplementedError

    def zero(self) -> str:
        """Takes the last second as the sensor's rest and says what changed, or raises Refusal."""
        raise Refusal(f"{self.stream.name} has nothing to zero")

    def warning(self) -> str:
        """What looks wrong with samples that do arrive."""
        return ""

    def invalid(self, time_s: float, kind: str, advice: str) -> list[Sample]:
        """Counts a fault, and gives the sample that reports it."""
        self.faults.add(kind, advice)
        return [Sample(time_s, (math.nan,) * len(self.stream.channels), valid=False)]

    def recent_levels(self) -> list[Level]:
        """Of each value as the device sent it. Raises Refusal without fresh samples."""
        recent = list(self._recent)
        if len(recent) < _LEAST_REST_ROWS or time.monotonic() - recent[-1][0] > self.stream.stale_after_s:
            raise Refusal(f"{self.stream.name} is not sending")
        since_s = min(recent[-1][0] - _REST_WINDOW_S, recent[-_LEAST_REST_ROWS][0])
        rows = [row[: min(self._widths)] for time_s, row in recent if time_s >= since_s]
        levels = []
        for column in zip(*rows, strict=True):
            values = sorted(filter(math.isfinite, column))
            if len(values) <= len(rows) / 2:
                raise Refusal(f"{self.stream.name} sends mostly invalid values")
            quarter = len(values) // 4
            levels.append(Level(values[len(values) // 2], values[-1 - quarter] - values[quarter]))
        return levels
