"""What scoring counts and measures. Tallies add up, so pooled figures weigh every event alike."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from exogait_core.gait import EventKind

_LIMITS_OF_AGREEMENT_SD = 1.96


@dataclass
class EventTally:
    # A value a matched event; estimate minus reference.
    errors_s: list[float] = field(default_factory=list)
    delays_s: list[float] = field(default_factory=list)
    errors_of_stride: list[float] = field(default_factory=list)
    missed_s: list[float] = field(default_factory=list)
    false_s: list[float] = field(default_factory=list)

    def add(self, other: "EventTally") -> None:
        self.errors_s += other.errors_s
        self.delays_s += other.delays_s
        self.errors_of_stride += other.errors_of_stride
        self.missed_s += other.missed_s
        self.false_s += other.false_s

    def figures(self) -> dict[str, Any]:
        matched, missed, false = len(self.errors_s), len(self.missed_s), len(self.false_s)
        errors_ms, delays_ms = 1000 * np.array(self.errors_s), 1000 * np.array(self.delays_s)
        return {
            "matched": matched,
            "missed": missed,
            "false": false,
            "f1": _ratio(2 * matched, 2 * matched + missed + false),
            "precision": _ratio(matched, matched + false),
            "recall": _ratio(matched, matched + missed),
            "bias_ms": _ratio(errors_ms.sum(), matched),
            "mae_ms": _ratio(np.abs(errors_ms).sum(), matched),
            "mae_stride_percent": _ratio(
                100 * np.abs(self.errors_of_stride).sum(), len(self.errors_of_stride)
            ),
            "delay_median_ms": float(np.median(delays_ms)) if len(delays_ms) else None,
            "delay_p95_ms": float(np.percentile(delays_ms, 95)) if len(delays_ms) else None,
        }


@dataclass
class CycleTally:
    frames: int = 0
    known_frames: int = 0
    squared_errors: float = 0.0

    def add(self, other: "CycleTally") -> None:
        self.frames += other.frames
        self.known_frames += other.known_frames
        self.squared_errors += other.squared_errors

    def figures(self) -> dict[str, Any]:
        mean_square = _ratio(self.squared_errors, self.known_frames)
        return {
            "frames": self.frames,
            "known_percent": _ratio(100 * self.known_frames, self.frames),
            "rmse_percent": None if mean_square is None else 100 * math.sqrt(mean_square),
        }


@dataclass
class DurationTally:
    """The same strides or stances by the reference and by the estimator, for a Bland-Altman analysis."""

    reference_s: list[float] = field(default_factory=list)
    estimated_s: list[float] = field(default_factory=list)

    def add(self, other: "DurationTally") -> None:
        self.reference_s += other.reference_s
        self.estimated_s += other.estimated_s

    def figures(self) -> dict[str, Any]:
        differences_ms = 1000 * np.subtract(self.estimated_s, self.reference_s)
        bias_ms = _ratio(differences_ms.sum(), len(differences_ms))
        limits_ms = None
        if bias_ms is not None and len(differences_ms) > 1:
            reach_ms = _LIMITS_OF_AGREEMENT_SD * float(differences_ms.std(ddof=1))
            limits_ms = [bias_ms - reach_ms, bias_ms + reach_ms]
        return {"pairs": len(differences_ms), "bias_ms": bias_ms, "limits_of_agreement_ms": limits_ms}


@dataclass
class Tally:
    events: dict[EventKind, EventTally] = field(default_factory=dict)
    cycle: CycleTally = field(default_factory=CycleTally)
    stride_time: DurationTally = field(default_factory=DurationTally)
    stance_time: DurationTally = field(default_factory=DurationTally)

    def figures(self) -> dict[str, Any]:
        events = {
            kind.value: self.events[kind].figures() if kind in self.events else None for kind in EventKind
        }
        return events | {
            "cycle": self.cycle.figures(),
            "stride_time": self.stride_time.figures(),
            "stance_time": self.stance_time.figures(),
        }


def pooled(tallies: Iterable[Tally]) -> Tally:
    total = Tally()
    for tally in tallies:
        for kind, events in tally.events.items():
            total.events.setdefault(kind, EventTally()).add(events)
        total.cycle.add(tally.cycle)
        total.stride_time.add(tally.stride_time)
        total.stance_time.add(tally.stance_time)
    return total


def _ratio(numerator: float, denominator: float) -> float | None:
    return float(numerator / denominator) if denominator else None
