"""Heel strike and toe-off from an insole's total load, in any unit and with any offset."""

import math
from pathlib import Path

from exogait_core.gait import EventKind, Phase
from exogait_core.rig import Rig, Stream
from exogait_core.samples import Sample, StreamKind
from exogait_estimators.feet import FootEstimator, FootFeed, refuse_model, required_foot_streams


class ContactDetector:
    def __init__(self, stream: Stream) -> None:
        self.reset()

    def reset(self) -> None:
        self._low, self._high = math.inf, -math.inf
        self.interrupt()

    def interrupt(self) -> None:
        self.phase, self.confidence, self._edge_s = Phase.UNKNOWN, 0.0, -math.inf

    def update(self, sample: Sample) -> tuple[EventKind, float] | None:
        load = sum(sample.values)
        self._low, self._high = min(load, self._low), max(load, self._high)
        span = self._high - self._low
        if span <= 0.5 * abs(self._high) or sample.time_s - self._edge_s < 0.12:
            return None
        before = self.phase
        loaded = load - self._low > span * (0.06 if before is Phase.STANCE else 0.1)
        self.phase, self.confidence = Phase.STANCE if loaded else Phase.SWING, 1.0
        if before in (self.phase, Phase.UNKNOWN):
            return None
        self._edge_s = sample.time_s
        return EventKind.HEEL_STRIKE if loaded else EventKind.TOE_OFF, sample.time_s


class ContactEstimator(FootEstimator):
    def __init__(self, rig: Rig, model: Path | None = None) -> None:
        refuse_model(model, "contact")
        insoles = required_foot_streams(rig, StreamKind.INSOLE, "contact")
        super().__init__(
            {side: FootFeed(stream, ContactDetector(stream)) for side, stream in insoles.items()}
        )
