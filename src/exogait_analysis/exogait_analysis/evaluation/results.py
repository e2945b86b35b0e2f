"""Pools the outcomes of a batch into the document that evaluation.json holds."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from exogait_analysis.evaluation.batch import Outcome, Plan
from exogait_analysis.evaluation.scoring import STEADY_TOLERANCE, Scope
from exogait_analysis.evaluation.tally import Tally, pooled
from exogait_core.gait import EventKind

EVALUATION_VERSION = 1

_WORST_COUNT = 3
_FIRST_MISTAKES_COUNT = 5
# The part of the figures, the figure, and whether less is worse.
_WORST_BY = (
    (EventKind.HEEL_STRIKE.value, "f1", True),
    (EventKind.HEEL_STRIKE.value, "mae_ms", False),
    (EventKind.TOE_OFF.value, "f1", True),
    (EventKind.TOE_OFF.value, "mae_ms", False),
    ("cycle", "rmse_percent", False),
    ("cycle", "known_percent", True),
)


def build_document(outcomes: Sequence[Outcome], plan: Plan) -> dict[str, Any]:
    scored = [outcome for outcome in outcomes if not outcome.failure]
    labels = [candidate.label for candidate in plan.candidates]
    names = _distinct_names(scored)
    return {
        "version": EVALUATION_VERSION,
        "window_ms": round(1000 * plan.window_s, 6),
        "steady_within_percent": round(100 * STEADY_TOLERANCE),
        "simulated": any(outcome.simulated for outcome in scored),
        "recordings": {
            names[outcome.source]: {
                "source": outcome.source,
                "person": outcome.person,
                "simulated": outcome.simulated,
                "reference": outcome.reference,
                "warnings": outcome.warnings,
                "unfit": outcome.unfit,
                "crashed": outcome.crashed,
            }
            for outcome in scored
        },
        "failures": [{"source": each.source, "reason": each.failure} for each in outcomes if each.failure],
        "estimators": {
            label: _estimator_part(label, own, names)
            for label in labels
            if (own := [outcome for outcome in scored if label in outcome.scores])
        },
    }


def pooled_tally(outcomes: Sequence[Outcome], label: str, scope: Scope) -> Tally:
    return pooled(outcome.scores[label][scope] for outcome in outcomes if label in outcome.scores)


def _distinct_names(outcomes: Sequence[Outcome]) -> dict[str, str]:
    """By source: the recording's name, or its whole path where two have the same."""
    counts = Counter(outcome.name for outcome in outcomes)
    return {each.source: each.name if counts[each.name] == 1 else each.source for each in outcomes}


def _estimator_part(label: str, outcomes: Sequence[Outcome], names: dict[str, str]) -> dict[str, Any]:
    people = defaultdict(list)
    for outcome in outcomes:
        people[outcome.person].append(outcome)
    tallies = {names[outcome.source]: outcome.scores[label] for outcome in outcomes}
    recordings = {names[outcome.source]: _group([outcome], label) for outcome in outcomes}
    return {
        "pooled": _group(outcomes, label),
        "people": {person: _group(own, label) for person, own in people.items()},
        "recordings": recordings,
        "worst": {
            scope.value: {
                f"{part}.{figure}": [
                    {"recording": name, "value": value} | _first_mistakes(tallies[name][scope], part, figure)
                    for value, name in _worst(recordings, scope, part, figure, less_is_worse)
                ]
                for part, figure, less_is_worse in _WORST_BY
            }
            for scope in Scope
        },
    }


def _group(outcomes: Sequence[Outcome], label: str) -> dict[str, Any]:
    figures = {scope.value: pooled_tally(outcomes, label, scope).figures() for scope in Scope}
    return {"simulated": any(outcome.simulated for outcome in outcomes)} | figures


def _worst(
    recordings: dict[str, Any], scope: Scope, part: str, figure: str, less_is_worse: bool
) -> list[tuple[float, str]]:
    values = [
        (value, name)
        for name, group in recordings.items()
        if (value := (group[scope][part] or {}).get(figure)) is not None
    ]
    return sorted(values, reverse=not less_is_worse)[:_WORST_COUNT]


def _first_mistakes(tally: Tally, part: str, figure: str) -> dict[str, list[float]]:
    """Where in the recording to look."""
    if figure != "f1":
        return {}
    events = tally.events[EventKind(part)]
    return {
        "first_missed_s": sorted(events.missed_s)[:_FIRST_MISTAKES_COUNT],
        "first_false_s": sorted(events.false_s)[:_FIRST_MISTAKES_COUNT],
    }
