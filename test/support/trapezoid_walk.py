"""A walk made of straight lines, whose every clinical parameter can be worked out by hand."""

import numpy as np

from exogait_analysis.clinical.analysis import analyze
from exogait_analysis.clinical.summary import summarize
from exogait_core.layout import Cell, Layout, Zone
from exogait_core.recording import Recording, Series
from exogait_core.rig import LoadUnit, Rig, Stream
from exogait_core.samples import LEGS, Side, StreamKind

PEAK_N, EDGE_S = 700.0, 0.05
LAYOUT = Layout(
    "three",
    (
        Cell("heel", Zone.HEEL, 0.03, 0.0),
        Cell("outer", Zone.LATERAL_FOREFOOT, 0.19, -0.01),
        Cell("inner", Zone.MEDIAL_FOREFOOT, 0.19, 0.03),
    ),
    metric=True,
    length=0.26,
)


def series(times_s, values):
    return Series(times_s, np.reshape(values, (len(times_s), -1)), np.ones(len(times_s), bool))


def on_insoles(times_s, cells, layout=LAYOUT, unit=LoadUnit.NEWTON, **stream_settings):
    """`cells` has an array for each foot."""
    rate_hz = 1 / np.median(np.diff(times_s))
    streams = [
        Stream(f"{side}_insole", StreamKind.INSOLE, rate_hz, side, None, layout, unit, **stream_settings)
        for side in cells
    ]
    return Recording(
        "walk", Rig.of("rig", *streams), {s.name: series(times_s, cells[s.side]) for s in streams}
    )


def walk(strides_s=(1.2,) * 12, stance=(0.6, 0.6), right_phase=0.5, rate_hz=200, sides=LEGS, **options):
    """The left heel first strikes at 1 s. In stance, the load moves evenly from the heel to the forefoot."""
    durations_s = np.array([*strides_s, strides_s[-1]])
    strikes_s = 1 + np.cumsum([0, *strides_s])
    times_s = np.arange(0, strikes_s[-1] + 2 * durations_s[-1], 1 / rate_hz)
    cells = {side: np.zeros((len(times_s), 3)) for side in sides}
    for side in sides:
        is_right = side is Side.RIGHT
        starts_s = strikes_s + is_right * right_phase * durations_s
        for start_s, stance_s in zip(starts_s, stance[is_right] * durations_s, strict=True):
            corners_s = start_s + np.array([0, EDGE_S, stance_s - EDGE_S, stance_s])
            load_n = np.interp(times_s, corners_s, [0, PEAK_N, PEAK_N, 0])
            forward = np.clip((times_s - start_s) / stance_s, 0, 1)
            cells[side] += load_n[:, None] * np.column_stack([1 - forward, forward / 2, forward / 2])
    return on_insoles(times_s, cells, **options)


def lose(recording, name, start_s, end_s):
    stream = recording.series[name]
    lost = (stream.times_s >= start_s) & (stream.times_s < end_s)
    stream.valid[lost], stream.values[lost] = False, np.nan


def summary_of(recording, body_mass_kg=None):
    return summarize(analyze(recording, body_mass_kg))


def medians(summary, key):
    return [entry and entry["median"] for entry in (summary["parameters"][key][side] for side in LEGS)]
