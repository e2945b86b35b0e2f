"""Gathers what the graph says into the state that the page shows. Whatever is old becomes None here."""

import math
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from exogait_core.assistance import AssistRequest, Command, ExoskeletonState, SafetyState
from exogait_core.gait import GaitState
from exogait_core.rig import Rig, Stream
from exogait_core.samples import LEGS, Frame, Reading, StreamKind
from exogait_core.stages import EpochWatch
from exogait_monitor.stride_meter import StrideMeter

T = TypeVar("T")

STATE_VERSION = 1

_FRESH_S = 0.5
_RECORDER_FRESH_S = 2.0
_PROBLEM_FRESH_S = 3.0
_MOST_PROBLEMS = 50
_REQUESTS_KEPT = 20
_RATE_WINDOW_S = 2.0
# Plots get at most about 100 rows a second.
_TRACE_PERIOD_S = 0.009
_MOST_TRACE_ROWS = 100
_ASSISTANCE = ("left_assist", "right_assist", "step", "support_multiplier", "speed_scale")
_FORCES = ("left_force_n", "right_force_n")
_PLOTTED_CHANNELS = {StreamKind.CRUTCH: 4, StreamKind.IMU: 6, StreamKind.FERROELECTRET: 4}


@dataclass(frozen=True)
class RecorderStatus:
    recording: bool
    name: str
    duration_s: float
    problem: str


class Latest(Generic[T]):
    """A value that is gone once it has not been renewed for `fresh_s`."""

    def __init__(self, fresh_s: float) -> None:
        self._fresh_s = fresh_s
        self._value: T | None = None
        self._at_s = -math.inf

    def put(self, value: T, now_s: float) -> None:
        self._value, self._at_s = value, now_s

    def get(self, now_s: float) -> T | None:
        return self._value if now_s - self._at_s <= self._fresh_s else None


class LiveView:
    """Every `now_s` is on a steady clock."""

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self.safety: SafetyState | None = None
        self.exoskeleton = Latest[ExoskeletonState](_FRESH_S)
        self.recorder = Latest[RecorderStatus](_RECORDER_FRESH_S)
        fresh_s = max(_FRESH_S, *(stream.stale_after_s for stream in rig.pacing_streams))
        self._request, self._command = Latest[AssistRequest](fresh_s), Latest[Command](fresh_s)
        self._recent_requests: deque[AssistRequest] = deque(maxlen=_REQUESTS_KEPT)
        self._problems: dict[str, tuple[float, str]] = {}
        self._epochs = EpochWatch()
        self._strides = StrideMeter()
        self._arrivals_s = {
            name: deque[float](maxlen=max(2, round(_RATE_WINDOW_S * stream.rate_hz)))
            for name, stream in rig.streams.items()
        }
        self._widths = {name: len(_plotted(stream)) for name, stream in rig.streams.items()}
        self._traces: dict[str, deque[tuple[float, Sequence[float]]]] = defaultdict(
            lambda: deque(maxlen=_MOST_TRACE_ROWS)
        )
        self._traced_s: dict[str, float] = {}

    def on_request(self, request: AssistRequest, now_s: float) -> None:
        frame = request.gait.frame
        if self._epochs.jumped(frame):
            self._strides.reset()
            self._traces.clear()
            for arrivals_s in self._arrivals_s.values():
                arrivals_s.clear()
        self._request.put(request, now_s)
        self._recent_requests.append(request)
        for event in request.gait.events:
            self._strides.add(event)
        self._trace("/requested", frame.time_s, _plotted_assistance(request))
        for name, width in self._widths.items():
            for sample in _reading(frame, name).new:
                self._arrivals_s[name].append(sample.time_s)
                self._trace(name, sample.time_s, sample.values[:width] if sample.valid else ())

    def on_command(self, command: Command, now_s: float) -> None:
        self._command.put(command, now_s)
        self._trace("/granted", command.time_s, _plotted_assistance(command))

    def on_diagnosis(self, source: str, problem: str | None, now_s: float) -> None:
        if problem is None:
            self._problems.pop(source, None)
        elif source in self._problems or len(self._problems) < _MOST_PROBLEMS:
            self._problems[source] = now_s, problem

    def state(self, now_s: float) -> dict[str, Any]:
        request, command = self._request.get(now_s), self._command.get(now_s)
        exoskeleton, recorder = self.exoskeleton.get(now_s), self.recorder.get(now_s)
        frame = request.gait.frame if request else None
        self._problems = {k: v for k, v in self._problems.items() if now_s - v[0] < _PROBLEM_FRESH_S}
        return {
            "version": STATE_VERSION,
            "time_s": frame and frame.time_s,
            # The state is latched and outlives its supervisor; commands show that it is still there.
            "safety": _fields(command and self.safety, "safety", "posture", "cause", "detail"),
            "gait": request and self._gait(request.gait),
            "requested": _fields(request and (self._answered(command) or request), *_ASSISTANCE),
            "granted": _fields(command, *_ASSISTANCE, *_FORCES, "step_count", "safe_posture"),
            "simulated_exoskeleton": _fields(exoskeleton, *_FORCES, "step_count", "in_safe_state"),
            "sensors": {name: frame and self._sensor(s, frame) for name, s in self._rig.streams.items()},
            "recorder": _fields(recorder, "recording", "name", "duration_s", "problem"),
            "problems": [f"{source}: {problem}" for source, (_, problem) in sorted(self._problems.items())],
        }

    def take_traces(self) -> dict[str, list[list[float | None]]]:
        """The rows to plot since the last call: a time, then values, which an invalid sample lacks."""
        traces = {
            name: [[round(time_s, 3), *map(_number, values)] for time_s, values in rows]
            for name, rows in self._traces.items()
        }
        self._traces.clear()
        return traces

    def _answered(self, command: Command | None) -> AssistRequest | None:
        """Beside a newer request, a falling pull would look as if more was granted than asked for."""
        sequence = command and command.frame_sequence
        return next((r for r in reversed(self._recent_requests) if r.gait.frame.sequence == sequence), None)

    def _trace(self, name: str, time_s: float, values: Sequence[float]) -> None:
        if abs(time_s - self._traced_s.get(name, -math.inf)) >= _TRACE_PERIOD_S:
            self._traced_s[name] = time_s
            self._traces[name].append((time_s, values))

    def _gait(self, gait: GaitState) -> dict[str, Any]:
        strides = self._strides
        strides.expire(gait.frame.time_s)
        legs = {
            str(side): {
                **(_fields(gait.leg(side), "phase", "cycle", "confidence") or {}),
                "stride_s": _number(strides.stride_s(side)),
                "stance_share": _number(strides.stance_share(side)),
            }
            for side in LEGS
        }
        return {"mode": gait.mode, "steps": strides.steps, "symmetry": _number(strides.symmetry), **legs}

    def _sensor(self, stream: Stream, frame: Frame) -> dict[str, Any]:
        reading, arrivals_s = _reading(frame, stream.name), self._arrivals_s[stream.name]
        while arrivals_s and arrivals_s[0] < frame.time_s - _RATE_WINDOW_S:
            arrivals_s.popleft()
        span_s = arrivals_s[-1] - arrivals_s[0] if arrivals_s and reading.age_s <= stream.stale_after_s else 0
        sample = reading.usable
        fits = sample and len(sample.values) == len(stream.channels)
        values = sample.values if sample and fits else None
        cop = stream.layout.centre_of_pressure(values, stream.side) if values and stream.layout else None
        return {
            "status": reading.status,
            "age_s": _number(reading.age_s),
            "rate_hz": _number((len(arrivals_s) - 1) / span_s if span_s > 0 else 0.0),
            "values": values and list(map(_number, values)),
            "cop": cop and list(map(_number, cop)),
        }


def describe_rig(rig: Rig) -> dict[str, Any]:
    """What the page needs to lay itself out."""
    streams = [
        {
            **(_fields(stream, "name", "kind", "side", "unit", "rate_hz") or {}),
            "channels": _plotted(stream),
            "layout": stream.layout
            and {
                **(_fields(stream.layout, "length", "width", "estimated") or {}),
                "cells": [_fields(cell, "zone", "forward", "medial") for cell in stream.layout.cells],
            },
        }
        for stream in rig.streams.values()
    ]
    return {"name": rig.name, "streams": streams}


def _plotted(stream: Stream) -> tuple[str, ...]:
    return stream.channels[: _PLOTTED_CHANNELS.get(stream.kind)]


def _plotted_assistance(source: AssistRequest | Command) -> tuple[float, ...]:
    return source.left_assist, source.right_assist, source.support_multiplier


def _reading(frame: Frame, name: str) -> Reading:
    return frame.readings.get(name) or Reading()


def _fields(source: object, *names: str) -> dict[str, Any] | None:
    if source is None:
        return None
    values = ((name, getattr(source, name)) for name in names)
    return {name: _number(value) if isinstance(value, float) else value for name, value in values}


def _number(value: float) -> float | None:
    """JSON has no NaN."""
    return round(value, 4) if math.isfinite(value) else None
