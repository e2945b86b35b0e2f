"""Stance and swing from a fixed threshold on each insole's total load."""

from pathlib import Path

from exogait_core import (
    EventKind,
    Frame,
    GaitEvent,
    GaitState,
    InputError,
    LegState,
    Mode,
    Phase,
    Rig,
    Side,
    StreamKind,
)

THRESHOLD_N = 50.0


class ThresholdEstimator:
    def __init__(self, rig: Rig, model: Path | None) -> None:
        self._insoles = {stream.side: stream.name for stream in rig.of_kind(StreamKind.INSOLE)}
        if len(self._insoles) < 2:
            raise InputError(f"{rig.origin}: the threshold estimator needs an insole on each foot")
        self.reset()

    def reset(self) -> None:
        self._phases = dict.fromkeys(self._insoles, Phase.UNKNOWN)

    def step(self, frame: Frame) -> GaitState:
        events = []
        for side, name in self._insoles.items():
            sample, before = frame.readings[name].usable, self._phases[side]
            if sample is None:
                self._phases[side] = Phase.UNKNOWN
                continue
            self._phases[side] = Phase.STANCE if sum(sample.values) > THRESHOLD_N else Phase.SWING
            if before not in (self._phases[side], Phase.UNKNOWN):
                kind = EventKind.HEEL_STRIKE if before is Phase.SWING else EventKind.TOE_OFF
                events.append(GaitEvent(sample.time_s, frame.time_s, side, kind))
        return GaitState(frame, self._leg(Side.LEFT), self._leg(Side.RIGHT), Mode.WALKING, tuple(events))

    def _leg(self, side: Side) -> LegState:
        phase = self._phases[side]
        return LegState(phase, confidence=0.0 if phase is Phase.UNKNOWN else 1.0)
