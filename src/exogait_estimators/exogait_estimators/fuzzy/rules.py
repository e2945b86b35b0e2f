"""The rule table and its membership functions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Literal

from exogait_core.gait import PHASE_ORDER, Phase
from exogait_core.settings import setting

Term = Literal["low", "high", "any"]
# Heel, fifth and first metatarsal of the foot whose phase it is, then of the other foot.
Rule = tuple[Term, Term, Term, Term, Term, Term]
INPUTS = 6

# The paper's Table 2, rebuilt from a garbled copy. The first metatarsal in loading response and the fifth
# in initial swing are doubtful.
_PUBLISHED: dict[str, Rule] = {
    Phase.INITIAL_CONTACT: ("high", "low", "low", "low", "high", "high"),
    Phase.LOADING_RESPONSE: ("high", "high", "low", "low", "low", "high"),
    Phase.MID_STANCE: ("high", "high", "high", "low", "low", "low"),
    Phase.TERMINAL_STANCE: ("low", "high", "high", "high", "low", "low"),
    Phase.PRE_SWING: ("low", "low", "high", "high", "low", "low"),
    Phase.INITIAL_SWING: ("low", "high", "low", "high", "high", "high"),
    Phase.MID_SWING: ("low", "low", "low", "high", "high", "high"),
    Phase.TERMINAL_SWING: ("low", "low", "low", "low", "high", "high"),
}


@dataclass(frozen=True)
class FuzzySettings:
    # The paper's Eq. 3 gives every share a grade near 0.5. These are the constants of its authors' software.
    slope: float = setting(20.0, above=0, at_most=500, doc="of the sigmoid High, per share of the total load")
    threshold: float = setting(
        0.1, above=0, at_most=1, doc="the share of the total load at which High is 0.5"
    )
    total_offset: float | None = setting(
        None, above=0, doc="added to the total, in the cells' unit, so that noise gives no shares"
    )
    least_grade: float = setting(0.5, above=0, at_most=1, doc="a rule fires from this grade on")
    ordered: bool = setting(True, doc="false gives the best rule of each sample, which may run backwards")
    # Rows that replace the paper's, by phase.
    rules: dict[str, Rule] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for phase, rule in self.rules.items():
            if phase not in _PUBLISHED:
                raise ValueError(f"rules.{phase}: no such phase; they are {', '.join(PHASE_ORDER)}")
            if set(rule) == {"any"}:
                raise ValueError(f"rules.{phase}: needs at least one low or high")

    @property
    def table(self) -> list[Rule]:
        """A rule a phase, initial contact first."""
        return [self.rules.get(phase, _PUBLISHED[phase]) for phase in PHASE_ORDER]


class Rules:
    """Grades the eight phases. High is a sigmoid, Low its complement, and AND the minimum."""

    def __init__(self, settings: FuzzySettings) -> None:
        self._slope, self._threshold = settings.slope, settings.threshold
        # Each rule picks its terms from a list of the six Highs, the six Lows and a 1.
        self._pickers = [
            itemgetter(*({"high": at, "low": INPUTS + at, "any": -1}[term] for at, term in enumerate(rule)))
            for rule in settings.table
        ]

    def grades(self, shares: Sequence[float]) -> tuple[float, ...]:
        """`shares` are the six inputs in the order of a rule, each as a share of their total."""
        slope, threshold, exp = self._slope, self._threshold, math.exp
        terms = [1 / (1 + exp(slope * (threshold - share))) for share in shares]
        terms += [1 - high for high in terms]
        terms.append(1.0)
        return tuple([min(pick(terms)) for pick in self._pickers])
