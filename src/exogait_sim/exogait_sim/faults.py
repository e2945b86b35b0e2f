"""The failures that `exogait demo --fault NAME` and the tests bring about."""

import math
import signal
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from exogait_core.errors import InputError
from exogait_core.recording import Recording, Series
from exogait_core.rig import Rig, Segment, Stream
from exogait_core.samples import STANDARD_GRAVITY_M_S2, Sample, StreamKind

Values = tuple[float, ...]

_TILT_RAD = math.radians(70)
_FAR_OUT_OF_RANGE = 1e7


@dataclass(frozen=True)
class SensorFault:
    description: str
    # What the rig must have, in words, and the streams that would do; the first of them fails.
    needs: str
    candidates: Callable[[Rig], list[Stream]]
    # From a sample's values and those at the fault's start to what is sent. None: nothing is.
    corrupt: Callable[[Values, Values], Values | None]
    lasts_s: float = math.inf


@dataclass(frozen=True)
class ProcessFault:
    description: str
    node: str
    signal: signal.Signals


def _foot_sensors(rig: Rig) -> list[Stream]:
    imus = [stream for stream in rig.of_kind(StreamKind.IMU) if stream.segment is Segment.FOOT]
    streams = [*rig.of_kind(StreamKind.INSOLE), *rig.of_kind(StreamKind.FERROELECTRET), *imus]
    return [stream for stream in streams if stream.required]


def _crutches(rig: Rig) -> list[Stream]:
    return rig.of_kind(StreamKind.CRUTCH)


def _tilt_imus(rig: Rig) -> list[Stream]:
    imus = rig.of_kind(StreamKind.IMU)
    return [
        stream for segment in (Segment.WAIST, Segment.FOOT) for stream in imus if stream.segment is segment
    ]


def _rolled(values: Values, _first: Values) -> Values:
    """An IMU that lies on its side. Its own readings are kept as a ripple, or it would count as stuck."""
    up = (0.0, math.sin(_TILT_RAD), math.cos(_TILT_RAD))
    accel = [STANDARD_GRAVITY_M_S2 * part + 0.01 * value for part, value in zip(up, values, strict=False)]
    return (*accel, *values[3:6], math.sin(_TILT_RAD / 2), 0.0, 0.0, math.cos(_TILT_RAD / 2))


def _foot_fault(what: str, corrupt: Callable[[Values, Values], Values | None]) -> SensorFault:
    return SensorFault(f"a foot's sensor {what}", "a sensor on a foot", _foot_sensors, corrupt)


FAULTS: dict[str, SensorFault | ProcessFault] = {
    "dropout": _foot_fault("falls silent", lambda _values, _first: None),
    "short_dropout": replace(
        _foot_fault("is silent for a moment", lambda _values, _first: None), lasts_s=0.6
    ),
    "nan": _foot_fault("sends NaN", lambda values, _first: (math.nan,) * len(values)),
    "stuck": _foot_fault("repeats one sample", lambda _values, first: first),
    "dead": _foot_fault("sends only zeros", lambda values, _first: (0.0,) * len(values)),
    "out_of_range": _foot_fault(
        "reads far too high", lambda values, _first: (_FAR_OUT_OF_RANGE, *values[1:])
    ),
    "crutch_lifted": SensorFault(
        "a crutch is held off the ground",
        "a crutch",
        _crutches,
        lambda values, _first: (0.0,) * 5 + values[5:],
    ),
    "tilt": SensorFault("the trunk or a foot tips sideways", "a waist or foot IMU", _tilt_imus, _rolled),
    **{
        f"{verb}_{node}": ProcessFault(f"the {node} node {outcome}", node, number)
        for verb, outcome, number in (
            ("kill", "is killed", signal.SIGKILL),
            ("freeze", "hangs", signal.SIGSTOP),
        )
        for node in ("sync", "estimator", "controller", "supervisor")
    },
}


class SensorFaultInjector:
    """Corrupts one stream from `start_s` on: the named one, or the first that suits the fault."""

    def __init__(self, fault: SensorFault, rig: Rig, start_s: float, stream_name: str | None = None) -> None:
        if not (stream_name or fault.candidates(rig)):
            raise InputError(f"--fault: this fault needs {fault.needs}, which the rig {rig.name} lacks")
        self.stream_name = stream_name or fault.candidates(rig)[0].name
        self._fault = fault
        self._start_s = start_s
        self._first: Values = ()

    def __call__(self, stream_name: str, samples: Sequence[Sample]) -> tuple[Sample, ...]:
        """What is sent in place of the samples; perhaps nothing."""
        if stream_name != self.stream_name:
            return tuple(samples)
        return tuple(filter(None, map(self._corrupted, samples)))

    def _corrupted(self, sample: Sample) -> Sample | None:
        if not 0 <= sample.time_s - self._start_s < self._fault.lasts_s:
            return sample
        self._first = self._first or sample.values
        values = self._fault.corrupt(sample.values, self._first)
        return None if values is None else Sample(sample.time_s, values, sample.valid)


def with_fault(recording: Recording, name: str, start_s: float, stream_name: str | None = None) -> Recording:
    """A copy of the recording with the named sensor fault in it."""
    fault = FAULTS[name]
    if not isinstance(fault, SensorFault):
        raise InputError(f"--fault: {name} needs a live graph")
    inject = SensorFaultInjector(fault, recording.rig, start_s, stream_name)
    series = recording.series[inject.stream_name]
    rows = map(Sample, series.times_s.tolist(), map(tuple, series.values.tolist()), series.valid.tolist())
    samples = inject(inject.stream_name, list(rows))
    corrupted = Series(
        np.array([sample.time_s for sample in samples]),
        np.array([sample.values for sample in samples]).reshape(-1, series.values.shape[1]),
        np.array([sample.valid for sample in samples], dtype=bool),
    )
    return replace(recording, series=recording.series | {inject.stream_name: corrupted})
