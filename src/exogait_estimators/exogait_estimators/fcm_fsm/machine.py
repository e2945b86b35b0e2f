"""One foot's state machine, moved by a vote among the clusters of its recent samples."""

import math
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

from exogait_core.gait import EventKind, Phase
from exogait_core.rig import Rig
from exogait_core.settings import load_settings, setting
from exogait_estimators.fcm_fsm.features import FILTER_DELAY_S
from exogait_estimators.fcm_fsm.model import NAME, STATES, FcmModel, Point

_INIT, _FIRST, _SWING = -1, 0, len(STATES) - 1
_SHORTEST_PHASE_S = 0.12
# A foot that bears more of its usual load than this is in no swing, only resting on the other.
_MOST_SWING_SHARE = 0.1
_TINY_SQUARED_DISTANCE = 1e-12
_ROUNDING_S = 1e-6


@dataclass(frozen=True)
class FcmFsmSettings:
    vote_s: float = setting(0.03, above=0, at_most=1, doc="the causal vote's length; half of it is delay")
    swing_membership: float = setting(
        0.85,
        at_least=0,
        at_most=0.99,
        doc="a sample is swing from this membership on; 0 is the nearest cluster",
    )


def settings_of(rig: Rig) -> FcmFsmSettings:
    return load_settings(FcmFsmSettings, rig.estimators.get(NAME, {}), rig.origin, f"estimators.{NAME}")


def memberships(point: Point, centres: list[Point]) -> list[float]:
    """Fuzzy c-means with the fuzzifier 2 and Euclidean distance."""
    weights = [1 / (math.dist(point, centre) ** 2 + _TINY_SQUARED_DISTANCE) for centre in centres]
    total = sum(weights)
    return [weight / total for weight in weights]


class Transition(NamedTuple):
    """With the delays of the filter and the vote taken out of its time."""

    time_s: float
    phase: Phase
    event: EventKind | None


class PhaseMachine:
    """Goes from Init to any state, then only forward, and from swing to any stance. It may skip states."""

    def __init__(self, model: FcmModel, vote_s: float, swing_membership: float) -> None:
        self._centres = [model.centres[state] for state in STATES]
        self._vote_s, self._swing_membership = vote_s, swing_membership
        self.reset()

    def reset(self, lifted: bool = False) -> None:
        self._state = _SWING if lifted else _INIT
        self._ballots: deque[tuple[float, int]] = deque()
        self._counts = [0] * len(STATES)
        self._vote_start_s = self._event_s = -math.inf

    @property
    def phase(self) -> Phase:
        return Phase.UNKNOWN if self._state == _INIT else STATES[self._state]

    def step(self, time_s: float, point: Point, load_share: float) -> Transition | None:
        before, winner = self._state, self._vote(time_s, self._cluster(point, load_share))
        if winner == before or (winner < before != _SWING):
            return None
        event = None
        if before != _INIT and _SWING in (before, winner):
            if time_s - self._event_s < _SHORTEST_PHASE_S:
                return None
            event, self._event_s = EventKind.TOE_OFF if winner == _SWING else EventKind.HEEL_STRIKE, time_s
        self._state = winner
        changed_s = time_s if before == _INIT else (self._vote_start_s + time_s) / 2 - FILTER_DELAY_S
        return Transition(changed_s, STATES[winner], event)

    def _cluster(self, point: Point, load_share: float) -> int:
        grades = memberships(point, self._centres)
        nearest = grades.index(max(grades))
        if nearest != _SWING:
            return nearest
        # Halfway to a stance cluster, the foot already bears a third of its load. A light load is
        # initial contact, which starts a stance and cannot end one.
        resting = self._state != _SWING and load_share > _MOST_SWING_SHARE
        return _FIRST if resting or grades[_SWING] < self._swing_membership else _SWING

    def _vote(self, time_s: float, cluster: int) -> int:
        ballots, counts = self._ballots, self._counts
        if not ballots:
            self._vote_start_s = time_s
        ballots.append((time_s, cluster))
        counts[cluster] += 1
        while len(ballots) > 1 and ballots[0][0] < time_s - self._vote_s + _ROUNDING_S:
            self._vote_start_s, old = ballots.popleft()
            counts[old] -= 1
        most = max(counts)
        return self._state if self._state != _INIT and counts[self._state] == most else counts.index(most)
