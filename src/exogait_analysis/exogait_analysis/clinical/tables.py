"""The rows of strides.csv and crutch_loads.csv."""

import csv
import io
from dataclasses import dataclass
from typing import Any

from exogait_analysis.clinical.analysis import Analysis
from exogait_analysis.clinical.parameters import CRUTCH_PARAMETERS, STRIDE_PARAMETERS, is_relative
from exogait_analysis.clinical.summary import plain

_FIRST_STRIDE_COLUMNS = (
    *("side", "start_s", "stride_s", "stance_s", "swing_s", "double_support_s"),
    *("excluded", "exclusion_reason", "end_s"),
)


@dataclass(frozen=True)
class Table:
    """Its cells are numbers and exogait's own words, never a user's text. A row lacks what is unknown."""

    columns: list[str]
    rows: list[dict[str, Any]]

    def to_csv(self) -> str:
        text = io.StringIO()
        writer = csv.DictWriter(text, self.columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(self.rows)
        return text.getvalue()


def stride_table(analysis: Analysis) -> Table:
    rows = [
        {
            "side": stride.side,
            "start_s": stride.start_s,
            "end_s": stride.end_s,
            "excluded": int(stride.exclusion is not None),
            "exclusion_reason": stride.exclusion,
            **stride.values,
        }
        for stride in analysis.strides
    ]
    measured = {key for row in rows for key in row}
    keys = [p.key for p in STRIDE_PARAMETERS if p.key in measured or not is_relative(p.key)]
    return Table(list(dict.fromkeys([*_FIRST_STRIDE_COLUMNS, *keys])), plain(rows))


def crutch_table(analysis: Analysis) -> Table:
    rows: list[dict[str, Any]] = [
        {"side": side, "start_s": loading.start_s, "end_s": loading.end_s, **loading.values}
        for side, crutch in analysis.crutches.items()
        for loading in crutch.loadings
    ]
    rows.sort(key=lambda row: row["start_s"])
    return Table(["side", "start_s", "end_s", *(p.key for p in CRUTCH_PARAMETERS)], plain(rows))
