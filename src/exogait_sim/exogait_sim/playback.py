"""Feeds virtual devices from a recording in place of the walker."""

import math

from exogait_core.errors import InputError
from exogait_core.recording import Recording
from exogait_core.rig import Stream
from exogait_core.samples import Sample


class Playback:
    """Answers with the newest recorded sample of the same kind and place. Time 0 is the recording's start.

    A sample is invalid where the recording's is, in a gap, and after the end.
    """

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._start_s, end_s = recording.span_s
        self.seconds = end_s - self._start_s

    def sample(self, stream: Stream, time_s: float) -> Sample:
        recorded = self._recorded(stream)
        series, at_s = self._recording.series[recorded.name], self._start_s + time_s
        # Without the nanosecond, rounding would now and then give the sample before the one asked for.
        row = int(series.times_s.searchsorted(at_s + 1e-9)) - 1
        if row < 0 or at_s - series.times_s[row] > recorded.stale_after_s:
            return Sample(time_s, (math.nan,) * len(stream.channels), valid=False)
        return Sample(time_s, tuple(series.values[row].tolist()), bool(series.valid[row]))

    def _recorded(self, stream: Stream) -> Stream:
        name = self._recording.name
        recorded = self._recording.rig.find(stream.kind, stream.side, stream.segment)
        if recorded is None:
            raise InputError(f"{name}: has no {stream.side} {stream.kind} to play as {stream.name}")
        if (has := len(recorded.channels)) != (needs := len(stream.channels)):
            raise InputError(f"{name}: {recorded.name} has {has} cells, where {stream.name} has {needs}")
        return recorded
