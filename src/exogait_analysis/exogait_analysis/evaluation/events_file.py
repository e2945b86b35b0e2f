"""Reads reference events from a CSV file with the columns of events.csv."""

import csv
import math
from collections import defaultdict
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TypeVar

from exogait_analysis.evaluation.reference import Reference
from exogait_core.errors import InputError
from exogait_core.gait import EventKind, GaitEvent
from exogait_core.samples import LEGS
from exogait_recording.readers.text import Text

_COLUMNS = ("time_s", "side", "event")
_RECORDING_COLUMN = "recording"

_Choice = TypeVar("_Choice", bound=StrEnum)


@dataclass(frozen=True)
class EventsFile:
    path: Path
    # By recording name; None holds the events of a file without that column.
    events: dict[str | None, list[GaitEvent]]

    @property
    def names_recordings(self) -> bool:
        return None not in self.events

    def reference_for(self, recording_name: str) -> Reference:
        events = self.events.get(recording_name if self.names_recordings else None)
        if not events:
            raise InputError(
                f"{self.path} has no row with {recording_name!r} in its {_RECORDING_COLUMN} column"
            )
        return Reference(events, f"the events in {self.path.name}", complete=False)


def read_events_file(path: Path) -> EventsFile:
    lines = _read_lines(path)
    first_line = next(filter(str.strip, lines), "")
    reader = csv.reader(lines, delimiter=max(",;\t", key=first_line.count))
    rows = ([cell.strip() for cell in row] for row in reader if "".join(row).strip())
    events: dict[str | None, set[GaitEvent]] = defaultdict(set)
    try:
        header = _checked_header(next(rows, []))
        for row in rows:
            cells = dict(zip(header, row + [""] * len(header), strict=False))
            events[cells.get(_RECORDING_COLUMN)].add(_event(cells))
    except (ValueError, csv.Error) as error:
        raise InputError(f"{path}: line {max(1, reader.line_num)}: {error}") from error
    if not events:
        raise InputError(f"{path}: has a header but no events")
    return EventsFile(path, {name: sorted(found, key=lambda e: e.time_s) for name, found in events.items()})


def _read_lines(path: Path) -> list[str]:
    try:
        return [line for block in Text(path).blocks() for line in block]
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error


def _checked_header(row: list[str]) -> list[str]:
    header = [name.lower() for name in row]
    if missing := [name for name in _COLUMNS if name not in header]:
        raise ValueError(f"the header lacks {', '.join(missing)}; an events file has {', '.join(_COLUMNS)}")
    if twice := [name for name in (*_COLUMNS, _RECORDING_COLUMN) if header.count(name) > 1]:
        raise ValueError(f"the header has {twice[0]} twice")
    return header


def _event(cells: dict[str, str]) -> GaitEvent:
    try:
        time_s = float(cells["time_s"].replace(",", "."))
    except ValueError:
        time_s = math.nan
    if not math.isfinite(time_s):
        raise ValueError(f"time_s: expected seconds, not {cells['time_s'][:40]!r}")
    return GaitEvent(time_s, time_s, _choice(cells, "side", LEGS), _choice(cells, "event", tuple(EventKind)))


def _choice(cells: dict[str, str], column: str, choices: tuple[_Choice, ...]) -> _Choice:
    for choice in choices:
        if choice == cells[column].lower().replace(" ", "_"):
            return choice
    raise ValueError(f"{column}: must be one of {', '.join(choices)}, not {cells[column][:40]!r}")
