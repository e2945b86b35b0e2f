"""The pooled figures as a table for the terminal."""

from typing import Any

from exogait_analysis.evaluation.scoring import Scope
from exogait_analysis.text import counted, printable

_EVENT_COLUMNS = (("F1", "f1", ".4f"), ("bias", "bias_ms", "+.1f"), ("MAE", "mae_ms", ".1f"))
_EVENT_COLUMNS_WITH_DELAY = (*_EVENT_COLUMNS, ("delay", "delay_median_ms", ".0f"))
_GROUPS = (
    ("heel strike (ms)", "heel_strike", _EVENT_COLUMNS_WITH_DELAY),
    ("toe-off (ms)", "toe_off", _EVENT_COLUMNS_WITH_DELAY),
    ("cycle (%)", "cycle", (("RMSE", "rmse_percent", ".2f"), ("known", "known_percent", ".1f"))),
)
_CELL_WIDTH = 7


def summary_lines(document: dict[str, Any]) -> list[str]:
    recordings = document["recordings"].values()
    people = len({recording["person"] for recording in recordings})
    lines = [
        f"{counted(len(recordings), 'recording')} of {people} {'person' if people == 1 else 'people'}; "
        f"events match within {document['window_ms']:g} ms.",
        *(f"Reference: {source}." for source in dict.fromkeys(each["reference"] for each in recordings)),
    ]
    parts = {
        f"{label} (simulated)" if part["pooled"]["simulated"] else label: part
        for label, part in document["estimators"].items()
    }
    width = max(map(len, ["steady strides", *parts]))
    for scope in Scope:
        titles = "".join(f"  {title:^{_CELL_WIDTH * len(columns)}}" for title, _, columns in _GROUPS)
        names = "".join("  " + _cells([name for name, _, _ in columns]) for _, _, columns in _GROUPS)
        lines += ["", f"{'':{width}}{titles}", f"{f'{scope} strides':{width}}{names}  lowest heel strike F1"]
        lines += [f"{label:{width}}{_row(part, scope)}" for label, part in parts.items()]
    return [printable(line).rstrip() for line in lines]


def _row(part: dict[str, Any], scope: Scope) -> str:
    row = ""
    for _, key, columns in _GROUPS:
        figures = part["pooled"][scope][key] or {}
        row += "  " + _cells(
            ["-" if figures.get(name) is None else format(figures[name], spec) for _, name, spec in columns]
        )
    for worst in part["worst"][scope]["heel_strike.f1"][:1]:
        row += f"  {worst['value']:.3f} {worst['recording']}"
    return row


def _cells(texts: list[str]) -> str:
    return "".join(f"{text:>{_CELL_WIDTH}}" for text in texts)
