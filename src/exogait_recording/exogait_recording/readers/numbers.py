"""Numbers and clock times, as people and their spreadsheets spell them."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable

_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+([^\d{mark}]\d*)?") for mark in ".,"}
_DECIMAL = {mark: re.compile(rf"[+-]?[\d.,]*\{mark}\d+([eE][+-]?\d+)?") for mark in ".,"}
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_SPACED = re.compile(r"[+-]?\d{1,3}([\s'\u2019]\d{3})+([.,]\d*)?")
_CLOCK = re.compile(r"(?:(\d+):)?(\d+):(\d+(?:\.\d*)?)")
_OTHER_MARK = {".": ",", ",": "."}


def parse_number(cell: str, decimal: str = ".") -> float:
    """NaN for anything that is not a number."""
    cell = unicodedata.normalize("NFKC", cell).strip().lstrip("'").replace("\u2212", "-")
    if _SPACED.fullmatch(cell):
        cell = re.sub(r"[\s'\u2019]", "", cell)
    grouping = _OTHER_MARK[decimal]
    if grouping in cell and _GROUPED[grouping].fullmatch(cell):
        cell = cell.replace(grouping, "")
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return math.nan


def is_number(cell: str) -> bool:
    return not math.isnan(parse_number(cell)) or not math.isnan(parse_number(cell, ","))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most cells show. None if only cells like 1,234 have one, which may group thousands."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        if not _EITHER.fullmatch(cell):
            for mark in votes:
                if _DECIMAL[mark].fullmatch(cell):
                    votes[_OTHER_MARK[mark] if cell.count(mark) > 1 else mark] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def may_group_thousands(cell: str) -> bool:
    return _EITHER.fullmatch(cell) is not None


def parse_clock_s(cell: str) -> float:
    """Seconds from [hh:]mm:ss.fff, or since 1970 from an ISO 8601 date and time; otherwise NaN."""
    cell = cell.strip().replace(",", ".")
    if match := _CLOCK.fullmatch(cell):
        return 3600 * int(match[1] or 0) + 60 * int(match[2]) + float(match[3])
    try:
        moment = datetime.datetime.fromisoformat(cell)
    except ValueError:
        return math.nan
    return moment.replace(tzinfo=moment.tzinfo or datetime.UTC).timestamp()
