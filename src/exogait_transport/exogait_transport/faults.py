"""Counts what a link or a sensor had to drop, and remembers what to do about the latest."""

import math
import time
from collections import Counter

_RECENT_S = 3.0


class Faults:
    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self._advice = ""
        self._advised_s = -math.inf

    def add(self, kind: str, advice: str = "", count: int = 1) -> None:
        """`advice` is shown if the stream gives nothing usable soon after."""
        self.counts[kind] += count
        if advice:
            self._advice, self._advised_s = advice, time.monotonic()

    @property
    def recent_advice(self) -> str:
        return self._advice if time.monotonic() - self._advised_s < _RECENT_S else ""
