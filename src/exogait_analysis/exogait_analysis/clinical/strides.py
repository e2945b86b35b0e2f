"""Cuts footfalls into strides, times their phases, and decides which the statistics leave out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import pairwise

import numpy as np

from exogait_analysis.clinical.contacts import LONGEST_STRIDE_S, LONGEST_SWING_S
from exogait_analysis.clinical.footfalls import Footfalls
from exogait_analysis.clinical.signals import Floats
from exogait_core.gait import Mode
from exogait_core.recording import Labels
from exogait_core.samples import Side

_LEAST_STRIDES_IN_BOUT = 2
# While the other foot shows no step, a few are fidgeting. Many mean that the other sensor has failed.
_LEAST_STRIDES_OF_ONE_FOOT = 5
_LEAST_STRIDES_FOR_QUARTILES = 4
_FENCE_IQRS = 1.5
# Strides as even as a machine's would otherwise be excluded for a difference that no sensor resolves.
_LEAST_IQR_S = 0.01
_LEVEL_LABELS = ("", Mode.UNKNOWN, Mode.WALKING, Mode.LEVEL, Mode.STANDING)


class Exclusion(StrEnum):
    STRIDE_TIME_OUTLIER = "stride_time_outlier"
    LOST_SAMPLES = "lost_samples"
    MISSED_EVENT = "missed_event"
    OTHER_ACTIVITY = "other_activity"


@dataclass
class Stride:
    """From a heel strike to the next of the same foot. One with lost samples or events has no values."""

    side: Side
    start_s: float
    end_s: float
    exclusion: Exclusion | None = None
    values: dict[str, float] = field(default_factory=dict)

    @property
    def toe_off_s(self) -> float:
        return self.start_s + self.values["stance_s"]


def walking_strikes(feet: Mapping[Side, Footfalls]) -> dict[Side, Floats]:
    """The heel strikes that belong to a bout of walking, which leaves out a foot lifted while standing."""
    if not feet:
        return {}
    every_s = np.sort(np.concatenate([foot.heel_strikes_s for foot in feet.values()]))
    bout_starts_s = every_s[np.diff(every_s, prepend=-np.inf) > LONGEST_STRIDE_S]
    bouts = {
        side: bout_starts_s.searchsorted(foot.heel_strikes_s, "right") - 1 for side, foot in feet.items()
    }
    counts = np.array([np.bincount(of_strike, minlength=len(bout_starts_s)) for of_strike in bouts.values()])
    least = np.where(counts.all(axis=0), _LEAST_STRIDES_IN_BOUT, _LEAST_STRIDES_OF_ONE_FOOT)
    walking = np.maximum(0, counts - 1).sum(axis=0) >= least
    return {side: foot.heel_strikes_s[walking[bouts[side]]] for side, foot in feet.items()}


def find_strides(
    feet: Mapping[Side, Footfalls], strikes_s: Mapping[Side, Floats], activities: Labels | None
) -> list[Stride]:
    """In time order. `activities` are the file's own labels."""
    strides = []
    for side, foot in feet.items():
        for start_s, end_s in pairwise(strikes_s[side].tolist()):
            if end_s - start_s <= LONGEST_STRIDE_S:
                stride = _timed(Stride(side, start_s, end_s), foot, feet.get(side.other))
                if stride.values.get("swing_s", 0) <= LONGEST_SWING_S:
                    strides.append(stride)
    if activities is not None and len(activities.times_s):
        _exclude_other_activities(kept(strides), activities)
    for side in feet:
        _exclude_outliers(kept(strides, side))
    return sorted(strides, key=lambda stride: stride.start_s)


def kept(strides: Sequence[Stride], side: Side | None = None) -> list[Stride]:
    return [stride for stride in strides if stride.exclusion is None and side in (None, stride.side)]


def _timed(stride: Stride, foot: Footfalls, other: Footfalls | None) -> Stride:
    offs_s = _within(foot.toe_offs_s, stride)
    if not foot.signal.covers(stride.start_s, stride.end_s):
        stride.exclusion = Exclusion.LOST_SAMPLES
    elif len(offs_s) != 1:
        stride.exclusion = Exclusion.MISSED_EVENT
    else:
        stride_s = stride.end_s - stride.start_s
        phases_s = {"stance": offs_s[0] - stride.start_s, "swing": stride.end_s - offs_s[0]}
        stride.values["stride_s"] = stride_s
        if other and (swings := _other_swing(stride, other)):
            # Running has no double support: there the other foot's swing covers all of this stance.
            single_s = sum(max(0.0, min(end_s, offs_s[0]) - start_s) for start_s, end_s in swings)
            phases_s |= {"single_support": single_s, "double_support": phases_s["stance"] - single_s}
            stride.values["step_s"] = stride.end_s - swings[0][1]
        for phase, duration_s in phases_s.items():
            stride.values |= {f"{phase}_s": duration_s, f"{phase}_percent": 100 * duration_s / stride_s}
    return stride


def _other_swing(stride: Stride, other: Footfalls) -> list[tuple[float, float]]:
    """When the other foot is in the air during a stride; empty unless it was seen to take one step."""
    offs_s, strikes_s = _within(other.toe_offs_s, stride), _within(other.heel_strikes_s, stride)
    if len(offs_s) != 1 or len(strikes_s) != 1 or not other.signal.covers(stride.start_s, stride.end_s):
        return []
    if offs_s[0] < strikes_s[0]:
        return [(offs_s[0], strikes_s[0])]
    return [(stride.start_s, strikes_s[0]), (offs_s[0], stride.end_s)]


def _within(times_s: Floats, stride: Stride) -> list[float]:
    return times_s[slice(*times_s.searchsorted((stride.start_s, stride.end_s)))].tolist()


def _exclude_other_activities(strides: Sequence[Stride], activities: Labels) -> None:
    """Stairs, running and labelled turns would blur level walking, unless there is nothing else."""
    rows = activities.times_s.searchsorted([(s.start_s + s.end_s) / 2 for s in strides], "right") - 1
    level = np.isin(activities.labels[np.maximum(rows, 0)], _LEVEL_LABELS)
    if level.sum() >= _LEAST_STRIDES_FOR_QUARTILES:
        for index in np.flatnonzero(~level):
            strides[index].exclusion = Exclusion.OTHER_ACTIVITY


def _exclude_outliers(strides: Sequence[Stride]) -> None:
    """The rule by which D'Arco, Wang and Zheng (2025) leave out turns."""
    if len(strides) >= _LEAST_STRIDES_FOR_QUARTILES:
        lower_s, upper_s = np.percentile([stride.values["stride_s"] for stride in strides], (25, 75))
        margin_s = _FENCE_IQRS * max(upper_s - lower_s, _LEAST_IQR_S)
        for stride in strides:
            if not lower_s - margin_s <= stride.values["stride_s"] <= upper_s + margin_s:
                stride.exclusion = Exclusion.STRIDE_TIME_OUTLIER
