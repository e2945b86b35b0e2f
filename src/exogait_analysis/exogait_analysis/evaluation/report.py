"""The page evaluation.html."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exogait_analysis.evaluation.batch import Outcome
from exogait_analysis.evaluation.results import pooled_tally
from exogait_analysis.evaluation.scoring import Scope
from exogait_analysis.evaluation.tally import DurationTally, Tally
from exogait_analysis.page import render_page
from exogait_analysis.plotting import INK, MUTED, PALETTE, add_legend, new_figure, svg_plot
from exogait_analysis.text import number
from exogait_core.gait import EventKind

# Thousands of dots go into the page as one picture, at this resolution.
_DOTS_DPI = 220
_DENSE_DOTS = 600
_HISTOGRAM_BINS = 40
_EVENT_NAMES = {EventKind.HEEL_STRIKE: "heel strike", EventKind.TOE_OFF: "toe-off"}


def render_report(document: dict[str, Any], outcomes: Sequence[Outcome]) -> str:
    recordings = document["recordings"]
    references, not_run = defaultdict(list), defaultdict(list)
    for name, recording in recordings.items():
        references[recording["reference"]].append(name)
        for label, reason in recording["unfit"].items():
            not_run[label].append((name, reason))
    plots = {
        label: _agreement(pooled_tally(outcomes, label, Scope.STEADY), document["window_ms"])
        for label in document["estimators"]
    }
    people = {recording["person"] for recording in recordings.values()}
    return render_page(
        "evaluation.html", **document, references=references, not_run=not_run, plots=plots, people=people
    )


@svg_plot
def _agreement(tally: Tally, window_ms: float) -> Figure:
    figure, (strides, stances, errors) = new_figure(3, row_height_in=2.2)
    figure.set_dpi(_DOTS_DPI)
    _bland_altman(strides, "Stride time", tally.stride_time, PALETTE[0])
    _bland_altman(stances, "Stance time", tally.stance_time, PALETTE[2])
    edges_ms = np.linspace(-window_ms, window_ms, _HISTOGRAM_BINS + 1)
    for (kind, name), colour in zip(_EVENT_NAMES.items(), PALETTE, strict=False):
        if kind in tally.events:
            counts, _ = np.histogram(1000 * np.array(tally.events[kind].errors_s), edges_ms)
            errors.stairs(counts, edges_ms, fill=True, color=colour, alpha=0.55, label=name)
    errors.set(xlabel="timing error (ms)", ylabel="events", ylim=(0, None))
    if tally.events.keys() & _EVENT_NAMES.keys():
        add_legend(errors)
    return figure


def _bland_altman(axes: Axes, title: str, durations: DurationTally, colour: str) -> None:
    axes.set_title(title)
    figures = durations.figures()
    if figures["limits_of_agreement_ms"] is None:
        axes.text(0.5, 0.5, "too few matched strides", ha="center", color=MUTED, transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])
        return
    reference_s, estimated_s = np.array(durations.reference_s), np.array(durations.estimated_s)
    dense = len(reference_s) > _DENSE_DOTS
    axes.scatter(
        (reference_s + estimated_s) / 2,
        1000 * (estimated_s - reference_s),
        s=3 if dense else 9,
        alpha=0.25 if dense else 0.55,
        color=colour,
        linewidths=0,
        rasterized=True,
    )
    axes.axhline(figures["bias_ms"], color=INK, linewidth=0.9)
    for limit_ms in figures["limits_of_agreement_ms"]:
        axes.axhline(limit_ms, color=INK, linewidth=0.8, linestyle=(0, (4, 2)))
    low, high = (number(limit_ms, 0, signed=True) for limit_ms in figures["limits_of_agreement_ms"])
    bias = number(figures["bias_ms"], 0, signed=True)
    axes.set_title(f"{bias} ({low} to {high})", loc="right", fontweight="normal", fontsize=7.5, color=MUTED)
    axes.set(xlabel="mean of the two (s)", ylabel="estimate \N{MINUS SIGN} reference (ms)")
