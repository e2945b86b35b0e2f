"""Heel strike and toe-off from a ferroelectret insole, after Latsch et al. (2024)."""

import math
from pathlib import Path

from exogait_core.filters import HighPass, LowPass
from exogait_core.gait import EventKind, Phase
from exogait_core.rig import Rig
from exogait_core.samples import Sample, Side, StreamKind
from exogait_estimators.feet import FootEstimator, FootFeed, foot_streams, refuse_model, required_foot_streams

NAME = "ferroelectret"


class FerroelectretDetector:
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._peak_v = 0.0
        self.interrupt()

    def interrupt(self) -> None:
        self.phase, self.confidence = Phase.UNKNOWN, 0.0
        self._filters = [(HighPass(0.1), LowPass(20)) for _ in range(2)]
        self._trough_v, self._trough_s = 0.0, -math.inf

    def update(self, sample: Sample) -> tuple[EventKind, float] | None:
        time_s = sample.time_s
        heel_v, toe_v = (
            low.step(time_s, high.step(time_s, value))
            for (high, low), value in zip(self._filters, sample.values[0:4:3], strict=True)
        )
        if self.phase is not Phase.STANCE:
            if heel_v > max(0.3, 0.15 * self._peak_v) and time_s - self._trough_s > 0.15:
                self.phase, self.confidence, self._peak_v, self._trough_v = Phase.STANCE, 1.0, 0.0, 0.0
                return EventKind.HEEL_STRIKE, time_s
            return None
        self._peak_v = max(self._peak_v, heel_v)
        if toe_v < self._trough_v:
            self._trough_v, self._trough_s = toe_v, time_s
        elif self._trough_v < -0.5 and toe_v > 0.7 * self._trough_v:
            self.phase = Phase.SWING
            return EventKind.TOE_OFF, self._trough_s
        return None


def foot_feeds(rig: Rig) -> dict[Side, FootFeed]:
    """A feed for each of the rig's ferroelectret insoles; empty if it has none."""
    streams = foot_streams(rig, StreamKind.FERROELECTRET)
    return {side: FootFeed(stream, FerroelectretDetector()) for side, stream in streams.items()}


class FerroelectretEstimator(FootEstimator):
    def __init__(self, rig: Rig, model: Path | None = None) -> None:
        refuse_model(model, NAME)
        required_foot_streams(rig, StreamKind.FERROELECTRET, NAME)
        super().__init__(foot_feeds(rig))
