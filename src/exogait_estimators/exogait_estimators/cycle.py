"""Turns gait events into each leg's cycle position, its predicted events, and standing or walking."""

import math
from collections import deque
from collections.abc import Sequence
from statistics import median

from exogait_core.gait import STANCE_PHASES, EventKind, GaitEvent, GaitState, LegState, Mode
from exogait_core.samples import Frame, Side


class _Leg:
    def __init__(self) -> None:
        self.strides: deque[float] = deque(maxlen=3)
        self.swings: deque[float] = deque(maxlen=3)
        self.strike_s = self.off_s = self.stride_s = self.swing_s = math.nan

    def add(self, event: GaitEvent) -> None:
        if event.kind is EventKind.TOE_OFF:
            self.off_s = event.time_s
        elif event.kind is EventKind.HEEL_STRIKE:
            if 0.5 < event.time_s - self.strike_s < 9 and self.off_s > self.strike_s:
                self.strides.append(event.time_s - self.strike_s)
                self.swings.append(event.time_s - self.off_s)
                self.stride_s, self.swing_s = median(self.strides), median(self.swings)
            self.strike_s = event.time_s

    def fill(self, state: LegState, now_s: float) -> bool:
        if not now_s - self.strike_s < 1.5 * self.stride_s:
            return False
        swinging = self.off_s > self.strike_s
        off_s = self.off_s if swinging else self.strike_s + self.stride_s - self.swing_s
        state.next_heel_strike_s = off_s + self.swing_s
        state.stride_s = state.next_heel_strike_s - self.strike_s
        state.cycle = min(1.0, (now_s - self.strike_s) / state.stride_s)
        state.next_toe_off_s = off_s + self.stride_s if swinging else off_s
        state.next_hip_max_s = off_s + 0.62 * self.swing_s
        return True


class CycleTracker:
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._legs = {Side.LEFT: _Leg(), Side.RIGHT: _Leg()}

    def step(
        self, frame: Frame, events: Sequence[GaitEvent], left: LegState | None, right: LegState | None
    ) -> GaitState:
        """Fills in the legs' timing. None is a leg whose sensors are not usable in this frame."""
        for event in events:
            self._legs[event.side].add(event)
        seen = [(leg, state) for leg, state in zip(self._legs.values(), (left, right), strict=True) if state]
        mode = Mode.UNKNOWN
        if any([leg.fill(state, frame.time_s) for leg, state in seen]):  # noqa: C419
            mode = Mode.WALKING
        elif seen and all(state.phase in STANCE_PHASES for _, state in seen):
            mode = Mode.STANDING
        return GaitState(frame, left or LegState(), right or LegState(), mode, tuple(events))
