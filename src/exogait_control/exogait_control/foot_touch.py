"""Feels a swinging foot touch the ground, before an estimator has made sure that it is a heel strike."""

import math

from exogait_core.samples import Frame


class FootTouch:
    """Holds an insole's total load against its own last stride, so that an offset does not matter."""

    def __init__(self, stream_name: str) -> None:
        self._stream_name = stream_name
        self._swinging = False
        self._least = self._floor = math.inf
        self._most = self._peak = -math.inf

    def load_share(self, frame: Frame, swinging: bool) -> float:
        """0 at the least load of this swing and the last, and 1 at the peak of the stance between them."""
        if swinging and not self._swinging:
            self._floor, self._peak = self._least, self._most
            self._least, self._most = math.inf, -math.inf
        self._swinging = swinging
        if (sample := frame.readings[self._stream_name].usable) is None:
            return 0.0
        load = sum(sample.values)
        self._least, self._most = min(self._least, load), max(self._most, load)
        floor = min(self._floor, self._least)
        return (load - floor) / (self._peak - floor) if self._peak > floor else 0.0
