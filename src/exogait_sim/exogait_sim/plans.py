"""Decides when the steps of a script fall: freely, or each only once it is granted."""

import math
import random
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from exogait_core.gait import EventKind, GaitEvent, Mode
from exogait_core.samples import Side
from exogait_sim.body import SETTLING_S, STANDING_COP, Body, Step
from exogait_sim.gaits import TERRAINS, Activity, Gait

_HIP_MAX_SWING_SHARE = 0.62  # Xiang et al., Table 2
_FIRST_SIDE = Side.RIGHT
_FIRST_RELEASE_S = 0.45
_FIRST_AND_LAST_VIGOUR = 0.8
_WEIGHT_SHIFT_S = (0.8, 2.0)
_CRUTCH_ADVANCE_S = 0.6
_LEAN_S = 0.4
_PATIENCE_S = 2.0
_GRANTED_RELEASE_S = 0.3
_SPEED_SCALES = (0.25, 2.0)


class Plan(ABC):
    """Draws a body, and keeps what truly happened."""

    def __init__(self, gait: Gait, script: Sequence[Activity], rng: random.Random) -> None:
        self.body = Body(gait)
        self.events: list[GaitEvent] = []
        self.mode_changes = [(0.0, Mode.STANDING)]
        self._gait = gait
        self._rng = rng
        # Each activity with its end. After the script the person stands.
        script = [*script, Activity(Mode.STANDING, math.inf)]
        self._parts = deque(zip(script, accumulate(part.seconds for part in script), strict=True))

    @abstractmethod
    def extend(self, time_s: float) -> None:
        """Makes the body and the truth final up to `time_s`."""

    def grant(self, time_s: float, side: Side, speed_scale: float) -> bool:
        return False

    def _activity_at(self, time_s: float) -> tuple[Activity, float]:
        while self._parts[0][1] <= time_s:
            self._parts.popleft()
        return self._parts[0]

    def _next_stop_s(self) -> float:
        """When the walk that is the present activity ends."""
        return next(end_s for (_, end_s), (then, _) in pairwise(self._parts) if then.mode is Mode.STANDING)

    def _varied(self, seconds: float, gait: Gait) -> float:
        return seconds * math.exp(self._rng.gauss(0.0, gait.variability))

    def _set_mode(self, time_s: float, mode: Mode) -> None:
        if mode is not self.mode_changes[-1][1]:
            self.mode_changes.append((time_s, mode))

    def _take(self, step: Step) -> None:
        self.body.take_step(step)
        for time_s, kind in (
            (step.toe_off_s, EventKind.TOE_OFF),
            (step.hip_max_s, EventKind.HIP_MAX),
            (step.heel_strike_s, EventKind.HEEL_STRIKE),
        ):
            self.events.append(GaitEvent(time_s, time_s, step.side, kind))

    def _step(self, side: Side, release_s: float, unloading_s: float, gait: Gait, mode: Mode) -> Step:
        terrain = TERRAINS[mode]
        swing_s = self._varied((1 - gait.stance_share) * gait.stride_s * terrain.time_scale, gait)
        toe_off_s = release_s + unloading_s
        hip_max_s = toe_off_s + swing_s * (_HIP_MAX_SWING_SHARE + self._rng.uniform(-0.02, 0.02))
        gait = replace(gait, vigour=gait.vigour * self._rng.uniform(0.96, 1.04))
        return Step(side, release_s, toe_off_s, hip_max_s, toe_off_s + swing_s, gait, terrain, False, False)


class FreePlan(Plan):
    def __init__(self, gait: Gait, script: Sequence[Activity], rng: random.Random) -> None:
        super().__init__(gait, script, rng)
        self._final_s = self._free_s = 0.0
        self._drawing = self._draw()

    def extend(self, time_s: float) -> None:
        while self._final_s <= time_s:
            self._final_s = next(self._drawing)

    def _draw(self) -> Iterator[float]:
        """After each movement, yields the time before which no later one changes the body."""
        while True:
            activity, end_s = self._activity_at(self._free_s)
            if activity.mode is Mode.STANDING:
                yield from self._stand(activity.gait or self._gait, end_s)
            else:
                yield from self._walk()

    def _stand(self, gait: Gait, end_s: float) -> Iterator[float]:
        toward_left = 1
        while gait.weight_shift and self._free_s + _WEIGHT_SHIFT_S[1] < end_s:
            until_s = self._free_s + self._rng.uniform(*_WEIGHT_SHIFT_S)
            left_share = 0.5 + toward_left * gait.weight_shift * self._rng.uniform(0.6, 1.0)
            cop = STANDING_COP + gait.weight_shift * self._rng.uniform(-0.4, 0.4)
            self.body.shift_weight(self._free_s, until_s, left_share, cop)
            self._free_s, toward_left = until_s, -toward_left
            yield until_s
        self._free_s = end_s
        yield end_s

    def _walk(self) -> Iterator[float]:
        side, flows_in, stop_s = _FIRST_SIDE, False, self._next_stop_s()
        least_unloading_s = _FIRST_RELEASE_S
        while True:
            activity, _ = self._activity_at(self._free_s)
            gait = activity.gait or self._gait
            time_scale = TERRAINS[activity.mode].time_scale
            unloading_s = max(self._varied(gait.double_support_s * time_scale, gait), least_unloading_s)
            step = self._step(side, self._free_s, unloading_s, gait, activity.mode)
            flows_on = step.heel_strike_s + time_scale * gait.stride_s / 2 < stop_s
            if not (flows_in and flows_on):
                step = replace(step, gait=replace(gait, vigour=gait.vigour * _FIRST_AND_LAST_VIGOUR))
            if gait.crutch_load:
                self.body.advance_crutch(side.other, step.release_s, step.toe_off_s, gait)
            self._set_mode(step.release_s, activity.mode)
            self._take(replace(step, flows_in=flows_in, flows_on=flows_on))
            if not flows_on:
                break
            self._free_s, side, flows_in = step.heel_strike_s, side.other, True
            # However the gait changes, this foot has to take its load before the other one leaves.
            least_unloading_s = 2 * step.transfer_s
            yield step.release_s
        self.body.come_to_rest(step)
        self._set_mode(step.flat_s, Mode.STANDING)
        self._free_s = max(stop_s, step.heel_strike_s + SETTLING_S)
        yield self._free_s


class GatedPlan(Plan):
    """The wearer of a rigid exoskeleton: plants a crutch, leans forward, and waits for the machine.

    If it does not answer, the wearer settles back and tries again.
    """

    def __init__(self, gait: Gait, script: Sequence[Activity], rng: random.Random) -> None:
        super().__init__(gait, script, rng)
        self._side = _FIRST_SIDE
        self._lean_until_s: float | None = None
        self._landed_s = self._free_s = 0.0

    def extend(self, time_s: float) -> None:
        while self._free_s <= time_s:
            activity, end_s = self._activity_at(self._free_s)
            walking = activity.mode is not Mode.STANDING
            if self._lean_until_s is None and walking:
                self._show_intent(activity.gait or self._gait)
            elif self._lean_until_s is None:
                self._set_mode(self._free_s, Mode.STANDING)
                if end_s > time_s:
                    return
                self._free_s = end_s
            else:
                settle_s = min(end_s, self._lean_until_s) if walking else self._free_s
                if settle_s > time_s:
                    return
                self._free_s, self._lean_until_s = settle_s + SETTLING_S, None
                self.body.shift_weight(settle_s, self._free_s, 0.5, STANDING_COP)

    def grant(self, time_s: float, side: Side, speed_scale: float) -> bool:
        """The machine moves the leg whether or not the wearer asked, once the wearer has come to rest."""
        if time_s < self._landed_s:
            return False
        release_s = max(time_s, self._free_s)
        activity, _ = self._activity_at(release_s)
        gait = activity.gait or self._gait
        gait = replace(
            gait, stride_s=gait.stride_s / min(max(speed_scale, _SPEED_SCALES[0]), _SPEED_SCALES[1])
        )
        mode = Mode.LEVEL if activity.mode is Mode.STANDING else activity.mode
        step = self._step(side, release_s, _GRANTED_RELEASE_S, gait, mode)
        self._set_mode(release_s, mode)
        self._take(step)
        self.body.come_to_rest(step)
        self._side, self._lean_until_s = side.other, None
        self._landed_s, self._free_s = step.heel_strike_s, step.heel_strike_s + SETTLING_S
        return True

    def _show_intent(self, gait: Gait) -> None:
        if gait.crutch_load:
            self.body.advance_crutch(self._side.other, self._free_s, self._free_s + _CRUTCH_ADVANCE_S, gait)
            self._free_s += _CRUTCH_ADVANCE_S
        self.body.lean_forward(self._free_s, self._free_s + _LEAN_S, self._side)
        self._free_s += _LEAN_S
        self._lean_until_s = self._free_s + _PATIENCE_S
