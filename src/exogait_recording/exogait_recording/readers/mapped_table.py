"""Any table, through a mapping file."""

import math
import re
from array import array
from collections.abc import Callable

import numpy as np

from exogait_core.errors import InputError
from exogait_core.recording import Recording
from exogait_recording.readers.draft import Draft, coded_labels
from exogait_recording.readers.mapped_streams import add_mapped_stream, finish_mapped, in_si, stream_values
from exogait_recording.readers.mapping import Activity, Column, Mapping, Signal
from exogait_recording.readers.numbers import parse_clock_s
from exogait_recording.readers.table import Header, Table, column_key
from exogait_recording.readers.text import FALLBACK_ENCODING
from exogait_recording.readers.timeline import Floats

_ITEM = re.compile(r"(.+)\[(\d+)\]")
_ITEM_SEPARATOR = "|"
_TICKS_A_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9, "clock": 1.0}
_DAY_S = 86400.0
_MOST_ACTIVITIES = 256

Parser = Callable[[str], float]


def _columns(mapping: Mapping) -> list[Column]:
    signals = [signal for stream in mapping.streams.values() for signal in stream.signals.values()]
    columns = [source.column for source in (mapping.time, mapping.activity) if source]
    columns += [column for signal in (*signals, *mapping.extras.values()) for column in signal.columns]
    return list(dict.fromkeys(columns))


def _split_item(table: Table, name: str) -> tuple[str, int | None]:
    match = _ITEM.fullmatch(name)
    return (match[1], int(match[2])) if match and not table.find_header(name) else (name, None)


def _names(table: Table, mapping: Mapping) -> list[str]:
    names = (_split_item(table, column)[0] for column in _columns(mapping) if isinstance(column, str))
    return list(dict.fromkeys(names))


def recognises(table: Table, mapping: Mapping) -> bool:
    """Most of the names, so that a file which lacks a column is told which."""
    keys = set(map(column_key, _names(table, mapping)))
    return table.header_where(lambda row: 2 * len(keys.intersection(row)) > len(keys)) is not None


def read(table: Table, mapping: Mapping) -> Recording:
    columns = _columns(mapping)
    activities: dict[str, int] = {}
    parsers: dict[Column, Parser] = {}
    if mapping.time and mapping.time.unit == "clock":
        parsers[mapping.time.column] = parse_clock_s
    if mapping.activity:
        parsers[mapping.activity.column] = _activity_parser(table, mapping.activity, activities)
    rows = _read_columns(table, _header(table, mapping), columns, parsers)
    draft = Draft(table.path, table.repairs)
    times_s, rows = draft.in_order(_times_s(table, mapping, rows), rows)

    def columns_of(signal: Signal) -> Floats:
        return rows[:, [columns.index(column) for column in signal.columns]]

    for name in mapping.streams:
        add_mapped_stream(draft, mapping, name, times_s, stream_values(mapping, name, columns_of))
    for name, signal in mapping.extras.items():
        draft.add_extra(
            name, times_s, in_si(columns_of(signal), signal, "extra", f"{mapping.origin}: extras.{name}")
        )
    if not mapping.activity:
        return finish_mapped(draft, mapping)
    names = {code: label for label, code in activities.items()}
    modes = coded_labels(times_s, rows[:, columns.index(mapping.activity.column)], names)
    return finish_mapped(draft, mapping, reference_modes=modes, reference_source="the file's activity column")


def _header(table: Table, mapping: Mapping) -> Header:
    if names := _names(table, mapping):
        try:
            return table.require_header(*names)
        except InputError as error:
            is_guessed = not mapping.encoding and table.text.encoding == FALLBACK_ENCODING
            hint = f"; it was read as {FALLBACK_ENCODING}, so set `encoding` if that is wrong" * is_guessed
            raise InputError(f"{error}, which {mapping.origin} names{hint}") from error
    if header := table.nameless_header():
        return header
    raise InputError(f"{table.path}: has no rows of numbers near the top")


def _place(table: Table, header: Header, column: Column) -> tuple[int, int | None]:
    """A column's index, and which item of its cells is meant, if any."""
    if isinstance(column, int):
        if not 1 <= column <= len(header.keys):
            raise InputError(
                f"{table.path}: has {len(header.keys)} columns, yet the mapping names column {column}"
            )
        return column - 1, None
    name, item = _split_item(table, column)
    if header.keys.count(column_key(name)) > 1:
        raise InputError(
            f"{table.path}: line {header.end}: two columns are named {name!r}; map it by its number"
        )
    return header.keys.index(column_key(name)), item


def _read_columns(
    table: Table, header: Header, columns: list[Column], parsers: dict[Column, Parser]
) -> Floats:
    places = [_place(table, header, column) for column in columns]
    if not parsers and all(item is None for _, item in places):
        return table.numbers(header)[:, [index for index, _ in places]]
    readers = [
        (index, parsers.get(column, table.number) if item is None else _item_parser(table, item))
        for column, (index, item) in zip(columns, places, strict=True)
    ]
    values = array("d")
    for cells in table.rows(header):
        values.extend([parse(cells[index]) for index, parse in readers])
    rows = np.frombuffer(values).reshape(-1, len(columns))
    rows[np.isinf(rows)] = np.nan
    return rows


def _item_parser(table: Table, item: int) -> Parser:
    def parse(cell: str) -> float:
        items = cell.split(_ITEM_SEPARATOR)
        return table.number(items[item]) if item < len(items) else math.nan

    return parse


def _activity_parser(table: Table, activity: Activity, codes: dict[str, int]) -> Parser:
    """Gives each label a number, and notes it in `codes`."""

    def spelling(cell: str) -> str:
        return (
            "_".join(cell.casefold().split()) if math.isnan(number := table.number(cell)) else f"{number:g}"
        )

    labels = {spelling(value): label for value, label in (activity.labels or {}).items()}

    def parse(cell: str) -> float:
        if len(codes) > _MOST_ACTIVITIES:
            raise InputError(
                f"{table.path}: column {activity.column}: over {_MOST_ACTIVITIES} different activities"
            )
        return codes.setdefault(labels.get(spelling(cell), "") if labels else spelling(cell), len(codes))

    return parse


def _times_s(table: Table, mapping: Mapping, rows: Floats) -> Floats:
    if mapping.time is None:
        return np.arange(len(rows)) / (mapping.rate_hz or math.nan)
    ticks = rows[:, 0]
    known = np.flatnonzero(np.isfinite(ticks))
    if len(rows) and not len(known):
        raise InputError(
            f"{table.path}: column {mapping.time.column}: holds no times in {mapping.time.unit}; "
            "the unit `clock` reads 12:30:01.25 and 2026-01-31 12:30:01.25"
        )
    times_s = ticks / _TICKS_A_SECOND.get(mapping.time.unit, mapping.rate_hz or math.nan)
    if mapping.time.unit == "clock" and (times_s[known] < _DAY_S).all():
        times_s[known] = np.unwrap(times_s[known], period=_DAY_S)  # past midnight
    return times_s
