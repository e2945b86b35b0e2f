"""PhysioNet's Gait in Parkinson's Disease: time, 8 left cells, 8 right cells and both totals; no header."""

import numpy as np

from exogait_core.errors import InputError
from exogait_core.layout import load_layout
from exogait_core.recording import Recording
from exogait_core.rig import LoadUnit
from exogait_core.samples import Side
from exogait_recording.readers.draft import Draft
from exogait_recording.readers.table import Table

_WIDTH = 19
# A foot's cells, and its total.
_COLUMNS = {Side.LEFT: (slice(1, 9), 17), Side.RIGHT: (slice(9, 17), 18)}
_CHECKED_ROWS = 200


def _are_names(keys: tuple[str, ...]) -> bool:
    return all(key[:1].isalpha() for key in keys) and len(set(keys)) > len(keys) / 2


def recognises(table: Table) -> bool:
    """Nineteen columns, either without names or with a last two that sum the feet's cells."""
    header = table.nameless_header()
    if header is None or len(header.keys) != _WIDTH:
        return False
    rows = [row[:_WIDTH] for row in table.head[header.end :][:_CHECKED_ROWS] if len(row) >= _WIDTH]
    values = np.array([[table.number(cell) for cell in row] for row in rows]).reshape(-1, _WIDTH)
    has_names = table.header_where(lambda keys: len(keys) >= _WIDTH and _are_names(keys[:_WIDTH])) is not None
    return not has_names or any(
        np.isclose(values[:, cells].sum(axis=1), values[:, total], rtol=0.01, atol=0.1).mean() > 0.5
        for cells, total in _COLUMNS.values()
    )


def read(table: Table) -> Recording:
    header = table.nameless_header()
    if header is None or len(header.keys) != _WIDTH:
        found = f"{len(header.keys)} columns" if header else "no rows of numbers"
        raise InputError(f"{table.path}: has {found}, where a gaitpdb walk has {_WIDTH} columns")
    draft = Draft(table.path, table.repairs)
    rows = table.numbers(header)
    times_s, rows = draft.in_order(rows[:, 0], rows)
    layout = load_layout("gaitpdb")
    for side, (cells, total) in _COLUMNS.items():
        draft.add_insole(side, times_s, rows[:, cells], layout, LoadUnit.NEWTON)
        draft.add_extra(f"{side}_force_n", times_s, rows[:, total])
    return draft.finish(person=table.path.stem.partition("_")[0])
