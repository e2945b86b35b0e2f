"""Running stride time, stance share and symmetry from the latest gait events."""

import math
from collections import deque
from statistics import median

from exogait_core.gait import EventKind, GaitEvent
from exogait_core.samples import LEGS, Side

_STRIDES_KEPT = 5
_LONGEST_STEP_S = 6.0
# No step for this many usual strides is a pause, and the figures start afresh.
_PAUSE_STRIDES = 1.5


class StrideMeter:
    """Medians over the last five strides of each leg. NaN is unknown."""

    def __init__(self) -> None:
        self.steps = 0
        self.reset()

    def reset(self) -> None:
        """Forgets the walk, but not the count of steps."""
        self._strikes: deque[GaitEvent] = deque(maxlen=2)
        self._toe_offs_s = dict.fromkeys(LEGS, math.nan)
        self._strides_s, self._steps_s, self._stances = (
            {side: deque[float](maxlen=_STRIDES_KEPT) for side in LEGS} for _ in range(3)
        )

    def add(self, event: GaitEvent) -> None:
        if event.kind is EventKind.TOE_OFF:
            self._toe_offs_s[event.side] = event.time_s
        elif event.kind is EventKind.HEEL_STRIKE:
            self.steps += 1
            self.expire(event.time_s)
            self._measure(event)
            self._strikes.append(event)

    def expire(self, time_s: float) -> None:
        """Drops the figures of a walk that has ended."""
        strides_s = [stride_s for side in LEGS for stride_s in self._strides_s[side]]
        patience_s = _PAUSE_STRIDES * median(strides_s) if strides_s else _LONGEST_STEP_S
        if self._strikes and time_s - self._strikes[-1].time_s > patience_s:
            self.reset()

    def stride_s(self, side: Side) -> float:
        return _median(self._strides_s[side])

    def stance_share(self, side: Side) -> float:
        return _median(self._stances[side])

    @property
    def symmetry(self) -> float:
        """The shorter step time over the longer: 1 is symmetric."""
        left_s, right_s = (_median(self._steps_s[side]) for side in LEGS)
        return min(left_s / right_s, right_s / left_s)

    def _measure(self, strike: GaitEvent) -> None:
        """Only alternating strikes count, so that a missed one does not double a stride."""
        side, earlier = strike.side, list(self._strikes)
        if not earlier or earlier[-1].side is side or earlier[-1].time_s >= strike.time_s:
            return
        self._steps_s[side].append(strike.time_s - earlier[-1].time_s)
        if earlier[0].side is side and (start_s := earlier[0].time_s) < earlier[-1].time_s:
            self._strides_s[side].append(strike.time_s - start_s)
            if start_s < self._toe_offs_s[side] < strike.time_s:
                self._stances[side].append((self._toe_offs_s[side] - start_s) / (strike.time_s - start_s))


def _median(values: deque[float]) -> float:
    return median(values) if values else math.nan
