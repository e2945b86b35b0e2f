"""Turns one leg's grades into its phase and events."""

import math

from exogait_core.filters import crossing_time
from exogait_core.gait import PHASE_ORDER, STANCE_PHASES, SWING_PHASES, EventKind, LegState, Phase

# A foot lands and lifts at these shares of the load on both feet.
_LANDED_SHARE, _LIFTED_SHARE = 0.1, 0.06
_SHORTEST_PHASE_S = 0.12
_LONGEST_CONTACT_S = 0.25  # initial contact, where no rule bears it out
# With no rule firing, confidence falls to a half over this time. Then the fine phase is given up.
_HOLD_S = 1.5
_HELD_CONFIDENCE = 0.5
_FIRST_SWING = PHASE_ORDER.index(Phase.INITIAL_SWING)

Found = tuple[EventKind, float] | None


class WinnerLeg:
    """As published: the best rule, or unknown. An event is a change between stance and swing rules."""

    def __init__(self, least_grade: float) -> None:
        self._least_grade = least_grade
        self.forget(())

    def forget(self, grades: tuple[float, ...]) -> None:
        """The leg is unknown, with these grades to show."""
        self._grades = grades
        self._phase, self._confidence = Phase.UNKNOWN, 0.0
        self._loaded: bool | None = None

    def state(self) -> LegState:
        consistency = sum(self._grades) if self._grades else math.nan
        return LegState(self._phase, self._confidence, grades=self._grades, consistency=consistency)

    def update(self, time_s: float, grades: tuple[float, ...], foot_share: float) -> Found:
        self._grades, best = grades, max(grades)
        if best < self._least_grade:
            self._phase, self._confidence = Phase.UNKNOWN, 0.0
            return None
        self._phase, self._confidence = PHASE_ORDER[grades.index(best)], best
        was_loaded, self._loaded = self._loaded, self._phase in STANCE_PHASES
        if was_loaded in (None, self._loaded):
            return None
        return EventKind.HEEL_STRIKE if self._loaded else EventKind.TOE_OFF, time_s


class OrderedLeg(WinnerLeg):
    """The foot's share of the load tells stance from swing. Within each, rules only move the phase on."""

    _last_s = _last_share = _fired_s = _changed_s = -math.inf

    def update(self, time_s: float, grades: tuple[float, ...], foot_share: float) -> Found:
        self._grades = grades
        found = self._follow_contact(time_s, foot_share)
        first, end = (0, _FIRST_SWING) if self._loaded else (_FIRST_SWING, len(PHASE_ORDER))
        best = max(grades[first:end])
        if best >= self._least_grade:
            self._fired_s = time_s
            winner = grades.index(best, first)
            if self._phase not in PHASE_ORDER[winner:end]:
                # Only a landing starts initial contact. Its pattern on a planted foot is rocking back.
                self._phase = PHASE_ORDER[winner] if winner else Phase.STANCE
        elif self._phase is Phase.INITIAL_CONTACT and time_s - self._changed_s > _LONGEST_CONTACT_S:
            self._phase = Phase.STANCE
        silent_s = time_s - self._fired_s
        if silent_s > _HOLD_S:
            # The table has no rule for standing. A lifted foot that fits no rule gets no assistance.
            self._phase = Phase.STANCE if self._loaded else Phase.UNKNOWN
        if self._phase is Phase.UNKNOWN:
            self._confidence = 0.0
        else:
            self._confidence = max(_HELD_CONFIDENCE, 1 - (1 - _HELD_CONFIDENCE) * silent_s / _HOLD_S)
        return found

    def _follow_contact(self, time_s: float, share: float) -> Found:
        before = self._last_s, self._last_share
        self._last_s, self._last_share = time_s, share
        level = _LIFTED_SHARE if self._loaded else _LANDED_SHARE
        if self._loaded is None:
            self._loaded, self._fired_s, self._changed_s = share > level, -math.inf, time_s
            return None
        if (share > level) == self._loaded or time_s - self._changed_s < _SHORTEST_PHASE_S:
            return None
        self._loaded = not self._loaded
        self._phase = Phase.INITIAL_CONTACT if self._loaded else Phase.INITIAL_SWING
        self._fired_s = self._changed_s = time_s
        kind = EventKind.TOE_OFF if self._phase in SWING_PHASES else EventKind.HEEL_STRIKE
        return kind, crossing_time(*before, time_s, share, level)
