"""Pieces that several of the report's plots share."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import numpy as np
from matplotlib.axes import Axes

from exogait_analysis.clinical.cop import CM_PER_M
from exogait_analysis.clinical.insoles import Insole
from exogait_analysis.clinical.parameters import Scale
from exogait_analysis.clinical.signals import Floats, Signal
from exogait_analysis.plotting import FAINT, MUTED, SIDE_COLOURS, SIDE_LINES
from exogait_core.recording import Recording
from exogait_core.samples import Side

PERCENT = np.arange(101)

_MOST_TRACE_COLUMNS = 900
_MOST_MARKS = 200
_USUAL_WIDTH_SHARE = 0.36
# A sole's edge from the heel, along the medial side and back: shares of its length and of its width.
_OUTLINE = (
    *((-0.012, -0.17), (-0.012, 0.17), (0.08, 0.38), (0.24, 0.34), (0.43, 0.24), (0.62, 0.5), (0.76, 0.56)),
    *(
        (0.93, 0.5),
        (1.015, 0.34),
        (1.0, 0.0),
        (0.88, -0.38),
        (0.68, -0.56),
        (0.45, -0.45),
        (0.24, -0.37),
        (0.08, -0.38),
    ),
)
_ROUNDINGS = 3

_Item = TypeVar("_Item")


def thinned(items: Sequence[_Item], most: int) -> list[_Item]:
    """At most so many, evenly spread, so that a long recording's page stays small."""
    return [items[index] for index in np.linspace(0, len(items) - 1, min(len(items), most)).astype(int)]


def draw_band(axes: Axes, curves: Floats, side: Side) -> None:
    """The mean of curves over `PERCENT`, in a band of one standard deviation."""
    mean, spread, colour = curves.mean(axis=0), curves.std(axis=0), SIDE_COLOURS[side]
    axes.fill_between(PERCENT, mean - spread, mean + spread, color=colour, alpha=0.16, linewidth=0)
    axes.plot(PERCENT, mean, color=colour, linestyle=SIDE_LINES[side], label=side.title())


def draw_trace(
    axes: Axes, times_s: Floats, values: Floats, side: Side, label: str, gaps_s: Floats | None = None
) -> None:
    """A signal over time, broken at its gaps. A long one keeps the extremes of each column of the plot."""
    if len(times_s) > 2 * _MOST_TRACE_COLUMNS:
        starts = np.linspace(0, len(times_s), _MOST_TRACE_COLUMNS, endpoint=False).astype(int)
        values = np.column_stack(
            [np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)]
        ).ravel()
        times_s = np.repeat(times_s[starts], 2)
    if gaps_s is not None:
        breaks = np.unique(times_s.searchsorted(gaps_s[:, 1]))
        times_s, values = np.insert(times_s, breaks, np.nan), np.insert(values, breaks, np.nan)
    axes.plot(times_s, values, color=SIDE_COLOURS[side], linewidth=0.9, label=label)


def draw_time_marks(axes: Axes, recording: Recording, signals: Iterable[Signal] = ()) -> None:
    """Spans the whole recording, shades where the signals have no samples, and numbers the markers."""
    start_s, end_s = recording.span_s
    across = axes.get_xaxis_transform()
    gaps_s: list[Sequence[float]] = []
    for signal in filter(len, signals):
        gaps_s += [*signal.gaps_s.tolist(), (start_s, signal.times_s[0]), (signal.times_s[-1], end_s)]
    bars = [(first_s, last_s - first_s) for first_s, last_s in gaps_s if last_s - first_s > 0.05]
    if longest := sorted(bars, key=lambda bar: -bar[1])[:_MOST_MARKS]:
        axes.broken_barh(longest, (0, 1), transform=across, color="#f6e3b8", zorder=0, label="No data")
    for count, (time_s, _) in enumerate(recording.markers[:_MOST_MARKS], 1):
        if start_s <= time_s <= end_s:
            axes.axvline(time_s, color=MUTED, linewidth=0.6, linestyle=":")
            axes.text(
                time_s, 0.98, f"\N{NO-BREAK SPACE}{count}", transform=across, va="top", color=MUTED, size=7
            )
    if end_s > start_s:
        axes.set_xlim(start_s, end_s)


def draw_foot(axes: Axes, insole: Insole, side: Side) -> Callable[[Floats, Floats], tuple[Floats, Floats]]:
    """A sole from above, with its cells. Returns what turns a CoP into the x and y of these axes."""
    assert insole.cop
    layout, medial_sign = insole.layout, 1 if side is Side.LEFT else -1
    cells = np.array([(cell.forward, cell.medial) for cell in layout.cells if layout.has_positions]).reshape(
        -1, 2
    )
    length = layout.length or (cells[:, 0].max() + cells[:, 0].min() if len(cells) else 1.0)
    width_share = layout.width / length if layout.width else _USUAL_WIDTH_SHARE
    per_length = {Scale.CM: CM_PER_M * length, Scale.LENGTH: 100, Scale.WIDTH: 100 / width_share}
    ap_per_length, ml_per_length = per_length[insole.cop.ap_scale], per_length[insole.cop.ml_scale]

    outline = np.array(_OUTLINE)
    for _ in range(_ROUNDINGS):  # Chaikin's corner cutting
        following = np.roll(outline, -1, axis=0)
        outline = np.stack([3 * outline + following, outline + 3 * following], axis=1).reshape(-1, 2) / 4
    axes.fill(
        medial_sign * width_share * outline[:, 1], outline[:, 0], facecolor="#f4f7f9", edgecolor="#aab4be"
    )
    axes.plot(
        medial_sign * cells[:, 1] / length, cells[:, 0] / length, "o", color=FAINT, markeredgecolor="#c4ccd4"
    )
    axes.set_aspect("equal")
    axes.set_axis_off()
    axes.set_title(side.title(), loc="center", color=SIDE_COLOURS[side])
    return lambda ap, ml: (medial_sign * ml / ml_per_length, ap / ap_per_length)
