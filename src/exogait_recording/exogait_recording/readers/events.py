"""A table of reference events, with the columns of events.csv."""

import math
from pathlib import Path

from exogait_core.errors import InputError
from exogait_core.gait import EventKind, GaitEvent
from exogait_core.samples import LEGS
from exogait_recording.readers.places import words_in
from exogait_recording.readers.table import Table, column_key

_SIDES = {name: side for side in LEGS for name in (side.value, side.value[0])}
_KINDS = {kind.value.replace("_", ""): kind for kind in EventKind}


def read_events(path: Path) -> list[GaitEvent]:
    """In time order. `detected_s` may be left out. A reference must be exact, so a bad row is refused."""
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    table = Table(path)
    header = table.require_header("time_s", "side", "event")
    events = set()
    for number, cells in enumerate(table.rows(header, ragged=True), 1):
        row = dict(zip(header.keys, cells, strict=True))
        time_s, detected_s = table.number(row["time_s"]), table.number(row.get("detected_s", ""))
        side = _SIDES.get(column_key(row["side"]))
        kind = _KINDS.get("".join(words_in(row["event"])))
        place = f"{path}: row {number} below the header"
        if not math.isfinite(time_s):
            raise InputError(f"{place}: time_s must be a number, not {row['time_s']!r}")
        if side is None:
            raise InputError(f"{place}: side must be left or right, not {row['side']!r}")
        if kind is None:
            raise InputError(f"{place}: event must be one of {', '.join(EventKind)}, not {row['event']!r}")
        events.add(GaitEvent(time_s, detected_s if math.isfinite(detected_s) else time_s, side, kind))
    return sorted(events, key=lambda event: (event.time_s, event.side, event.kind))
