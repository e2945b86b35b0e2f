"""Each foot's heel strikes and toe-offs, from the best sensor that it has."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from exogait_analysis.clinical.insoles import Insole
from exogait_analysis.clinical.signals import Floats, Signal
from exogait_core.gait import EventKind
from exogait_core.recording import Recording
from exogait_core.rig import Stream
from exogait_core.samples import ESSENTIAL_CHANNELS, LEGS, Sample, Side, StreamKind
from exogait_estimators.feet import FootDetector, foot_streams
from exogait_estimators.ferroelectret import foot_feeds
from exogait_estimators.imu_rules_labeller import label_events

_Event = tuple[EventKind, float]


@dataclass(frozen=True)
class Footfalls:
    stream: Stream
    signal: Signal
    heel_strikes_s: Floats
    toe_offs_s: Floats


def find_footfalls(recording: Recording, insoles: Mapping[Side, Insole]) -> dict[Side, Footfalls]:
    """An entry for each foot that has a sensor. A pressure insole comes first, and an IMU last."""
    feet = {
        side: Footfalls(
            insole.stream, insole.signal, insole.contacts.heel_strikes_s, insole.contacts.toe_offs_s
        )
        for side, insole in insoles.items()
    }
    for kind in (StreamKind.FERROELECTRET, StreamKind.IMU):
        streams = {
            side: stream
            for side, stream in foot_streams(recording.rig, kind).items()
            if side not in feet or not len(feet[side].heel_strikes_s)
        }
        labelled = label_events(recording) if streams and kind is StreamKind.IMU else []
        for side, stream in streams.items():
            signal = Signal.of(recording.series[stream.name], ESSENTIAL_CHANNELS[kind])
            if kind is StreamKind.IMU:
                events = [(event.kind, event.time_s) for event in labelled if event.side is side]
            else:
                events = list(_detect(foot_feeds(recording.rig)[side].detector, recording, stream))
            strikes_s, offs_s = (
                np.unique([time_s for found, time_s in events if found is wanted])
                for wanted in (EventKind.HEEL_STRIKE, EventKind.TOE_OFF)
            )
            if side not in feet or len(strikes_s):
                feet[side] = Footfalls(stream, signal, strikes_s, offs_s)
    return {side: feet[side] for side in LEGS if side in feet}


def _detect(detector: FootDetector, recording: Recording, stream: Stream) -> Iterator[_Event]:
    series, last_s = recording.series[stream.name], np.inf
    for time_s, row in zip(series.times_s[series.valid].tolist(), series.values[series.valid], strict=True):
        if time_s - last_s > stream.stale_after_s:
            detector.interrupt()
        last_s = time_s
        if event := detector.update(Sample(time_s, tuple(row.tolist()))):
            yield event
