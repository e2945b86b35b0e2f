"""An analysis as the document that summary.json holds. docs/analysis.md describes its keys."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from exogait_analysis.clinical import availability
from exogait_analysis.clinical.analysis import Analysis
from exogait_analysis.clinical.assistance import Assistance
from exogait_analysis.clinical.parameters import (
    CRUTCH_PARAMETERS,
    STRIDE_PARAMETERS,
    SWAY_PARAMETERS,
    WALK_PARAMETERS,
    Group,
    Parameter,
    is_relative,
)
from exogait_analysis.clinical.quality import check_quality, coverage
from exogait_analysis.clinical.standing import Standing
from exogait_analysis.clinical.strides import Exclusion, kept
from exogait_analysis.clinical.walk import measure_walk
from exogait_analysis.text import counted, printable
from exogait_core.assistance import Safety
from exogait_core.samples import LEGS, Side

SUMMARY_FORMAT, SUMMARY_VERSION = "exogait-summary", 1
NOTICE = "exogait is research software and not a certified medical device."

_DECIMALS = 6

Document = dict[str, Any]


def summarize(analysis: Analysis) -> Document:
    recording, streams = analysis.recording, coverage(analysis.recording)
    start_s, end_s = recording.span_s
    result, message = _outcome(analysis)
    strides = {side: [stride.values for stride in kept(analysis.strides, side)] for side in LEGS}
    absent = {
        "crutches": None if analysis.crutches else availability.NO_CRUTCH,
        "standing": None if analysis.standing else availability.standing_reason(analysis),
        "assistance": None if analysis.assistance else availability.NO_ASSISTANCE,
    }
    return plain(
        {
            "format": SUMMARY_FORMAT,
            "version": SUMMARY_VERSION,
            "notice": NOTICE,
            "result": result,
            "message": message,
            "recording": {
                "name": recording.name,
                "format": recording.format_name,
                "person": recording.person,
                "simulated": recording.simulated,
                "start_s": start_s,
                "duration_s": end_s - start_s,
                "body_mass_kg": analysis.body_mass_kg,
                "notes": recording.notes,
            },
            "walk": _walk(analysis),
            "feet": {side: _foot(analysis, side) if side in analysis.feet else None for side in LEGS},
            "parameters": _by_side(STRIDE_PARAMETERS, strides, partial(availability.stride_reason, analysis)),
            "crutches": _crutches(analysis) if analysis.crutches else None,
            "standing": _standing(analysis, analysis.standing) if analysis.standing else None,
            "assistance": _assistance(analysis.assistance) if analysis.assistance else None,
            "unavailable": {section: reason for section, reason in absent.items() if reason},
            "markers": [{"time_s": time_s, "text": text} for time_s, text in recording.markers],
            "quality": {
                "findings": [asdict(finding) for finding in check_quality(analysis, streams)],
                "streams": [asdict(row) for row in streams],
            },
        }
    )


def plain(value: Any, rounded: bool = True) -> Any:
    """Only what strict JSON holds: built-in types, printable text, and None for what is not finite."""
    if isinstance(value, Mapping):
        return {printable(str(key)): plain(item, rounded) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, rounded) for item in value]
    if isinstance(value, str):
        return printable(str(value))
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        if not math.isfinite(value):
            return None
        return round(value, _DECIMALS) + 0.0 if rounded else value  # adding zero turns -0.0 into 0.0
    return value


def describe(values: Sequence[float], parameter: Parameter) -> Document | None:
    if not len(values):
        return None
    mean, sd = float(np.mean(values)), float(np.std(values, ddof=1)) if len(values) > 1 else None
    lower, median, upper = np.percentile(values, (25, 50, 75))
    return {
        "count": len(values),
        "mean": mean,
        "sd": sd,
        "median": median,
        "lower_quartile": lower,
        "upper_quartile": upper,
        "cv_percent": 100 * sd / mean if sd is not None and mean > 0 and parameter.has_true_zero else None,
    }


def _outcome(analysis: Analysis) -> tuple[str, str]:
    if analysis.strides:
        used = len(kept(analysis.strides))
        return "gait", f"Found {counted(len(analysis.strides), 'stride')} and used {used}."
    if loadings := sum(len(crutch.loadings) for crutch in analysis.crutches.values()):
        return "crutches", f"No gait was found at the feet. Measured {counted(loadings, 'crutch loading')}."
    if analysis.standing:
        duration_s = analysis.standing.end_s - analysis.standing.start_s
        return "standing", f"No gait was found. Measured {duration_s:.0f} s of standing."
    if not analysis.feet:
        return "no_gait", "No gait was found: the recording has no sensor on a foot."
    return "no_gait", "No gait was found: the feet do not take two strides in a row."


def _walk(analysis: Analysis) -> Document:
    values = measure_walk(analysis.strides)
    if not analysis.strides or all(analysis.step_counts.get(side) for side in LEGS):
        values["step_count"] = sum(analysis.step_counts.values())
    reasons = {p.key: availability.walk_reason(analysis, p) for p in WALK_PARAMETERS if p.key not in values}
    return {p.key: values.get(p.key) for p in WALK_PARAMETERS} | {"unavailable": reasons}


def _foot(analysis: Analysis, side: Side) -> Document:
    stream = analysis.feet[side].stream
    exclusions = Counter(stride.exclusion for stride in analysis.strides if stride.side is side)
    return {
        "stream": stream.name,
        "sensor": stream.kind,
        "layout": stream.layout and stream.layout.name,
        "cell_positions_estimated": bool(
            stream.layout and stream.layout.has_positions and stream.layout.estimated
        ),
        "step_count": analysis.step_counts[side],
        "stride_count": exclusions.total(),
        "used_stride_count": exclusions[None],
        "excluded_stride_counts": {reason: exclusions[reason] for reason in Exclusion},
    }


def _by_side(
    parameters: Iterable[Parameter],
    rows: Mapping[Side, Sequence[Mapping[str, float]]],
    reason: Callable[[Parameter, Side], str],
) -> Document:
    document = {}
    for parameter in parameters:
        key = parameter.key
        sides = {side: describe([row[key] for row in rows[side] if key in row], parameter) for side in LEGS}
        if is_relative(key) and not any(sides.values()):
            continue
        means = [statistics["mean"] for statistics in sides.values() if statistics]
        comparable = len(means) == len(LEGS) and parameter.has_true_zero and sum(means) > 0
        reasons = dict.fromkeys(reason(parameter, side) for side in LEGS if not sides[side])
        document[key] = {
            "left": sides[Side.LEFT],
            "right": sides[Side.RIGHT],
            "symmetry_index_percent": 100 * (means[0] - means[1]) / np.mean(means) if comparable else None,
            "unavailable": " ".join(reasons) or None,
        }
    return document


def _crutches(analysis: Analysis) -> Document:
    rows: dict[Side, list[dict[str, float]]] = {side: [] for side in LEGS}
    for side, crutch in analysis.crutches.items():
        rows[side] = [loading.values for loading in crutch.loadings]
    return _by_side(CRUTCH_PARAMETERS, rows, partial(availability.crutch_reason, analysis))


def _standing(analysis: Analysis, standing: Standing) -> Document:
    parameters = [*SWAY_PARAMETERS, *(p for p in STRIDE_PARAMETERS if p.group is Group.COP)]
    sway = {}
    for side, values in standing.values.items():
        shown = [p for p in parameters if p.key in values or not is_relative(p.key)]
        reasons = {p.key: availability.sway_reason(analysis, p, side) for p in shown if p.key not in values}
        place = "plate" if side is Side.CENTER else side
        sway[place] = {p.key: values.get(p.key) for p in shown} | {"unavailable": reasons}
    return {"start_s": standing.start_s, "duration_s": standing.end_s - standing.start_s, "sway": sway}


def _assistance(assistance: Assistance) -> Document:
    spans = assistance.safety_spans()
    events = assistance.safety_events
    return {
        "pull_counts": {side: assistance.pull_count(side) for side in LEGS},
        "granted_step_counts": assistance.granted_steps,
        "time_in_state_s": {
            safety: math.fsum(end_s - start_s for state, start_s, end_s in spans if state is safety)
            for safety in Safety
        },
        "safety_events": [
            {"time_s": event.time_s, "safety": event.safety, "cause": event.cause, "detail": event.detail}
            for event in events
        ],
    }
