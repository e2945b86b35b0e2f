"""Puts a file's rows in time order, and says what was wrong with their stamps."""

from collections import Counter
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# The rate comes from the start alone, so that it stays the same when a recording is cut short.
_RATE_INTERVALS = 100
_GAP_PERIODS = 1.75
_USUAL_QUANTILE = 0.8
# Samples that are stamped on arrival may come in bunches; the pauses between those are no gaps.
_LEAST_BUNCHES = 4
# Fewer stamps than a run, this far from all others, are wrong ones.
_RUN_ROWS = 10
_LONELY_S = 60.0
# A clock has restarted if it steps back this far, then runs on over times that other rows already have.
_RESTART_STEP_S = 1.0
# Put between the parts, so that no stride spans them.
_RESTART_PAUSE_S = 2.0


def rate_of(times_s: Floats) -> float | None:
    """Samples a second, to three digits, from rising times."""
    steps_s = np.diff(times_s[: _RATE_INTERVALS + 1])
    if not len(steps_s):
        return None
    # The mean, since rounded or bunched stamps make the median a poor measure; gaps are left out.
    is_gap = steps_s > _GAP_PERIODS * np.quantile(steps_s, _USUAL_QUANTILE, method="lower")
    is_bunched = np.count_nonzero(is_gap) >= _LEAST_BUNCHES and steps_s[is_gap].sum() > steps_s[~is_gap].sum()
    return float(f"{1 / (steps_s if is_bunched else steps_s[~is_gap]).mean():.3g}")


def count_gaps(times_s: Floats) -> int:
    rate_hz = rate_of(times_s)
    return int(np.count_nonzero(np.diff(times_s) > _GAP_PERIODS / rate_hz)) if rate_hz else 0


def in_time_order(times_s: Floats, rows: Floats, repairs: Counter[str]) -> tuple[Floats, Floats]:
    """Strictly rising times and their rows. Of rows with one stamp, the first is kept."""
    steps_s = np.diff(times_s)
    if np.isfinite(times_s).all() and ((steps_s > 0) & (steps_s < _LONELY_S)).all():
        return times_s, rows
    kept = np.flatnonzero(np.isfinite(times_s))
    kept = kept[~_lonely(times_s[kept])]
    found = {"rows without a usable timestamp": len(times_s) - len(kept)}
    times_s = times_s[kept]
    times_s = times_s + restart_shifts_s(times_s, repairs, lambda at: rows[kept[at]])
    rising_s, first = np.unique(times_s, return_index=True)
    found["unordered timestamps"] = int(np.count_nonzero(np.diff(times_s) < 0))
    found["repeated timestamps"] = len(times_s) - len(rising_s)
    repairs.update(+Counter(found))
    return rising_s, rows[kept[first]]


def _lonely(times_s: Floats) -> NDArray[np.bool_]:
    distinct_s, position = np.unique(times_s, return_inverse=True)
    islands = np.cumsum(np.diff(distinct_s, prepend=-np.inf) > _LONELY_S)
    lonely = (np.bincount(islands)[islands] < _RUN_ROWS)[position]
    # If that is most of them, the fault lies with the unit, not with single stamps.
    return lonely if 2 * np.count_nonzero(lonely) < len(lonely) else np.zeros(len(lonely), dtype=bool)


def restart_shifts_s(
    times_s: Floats, repairs: Counter[str], rows_at: Callable[[NDArray[np.intp]], Floats] | None = None
) -> Floats:
    """What to add to each time, so that the rows after a restart of the clock follow those before it.

    With `rows_at`, rows that only repeat earlier ones are not taken for a restart.
    """
    order = np.argsort(times_s, kind="stable")
    sorted_s = times_s[order]
    shifts_s = np.zeros(len(times_s))
    for at in (np.flatnonzero(np.diff(times_s) < -_RESTART_STEP_S) + 1).tolist():
        run = np.arange(at, min(at + _RUN_ROWS, len(times_s)))
        steps_s = np.diff(times_s[run])
        if len(run) < _RUN_ROWS or not ((steps_s >= 0) & (steps_s < _RESTART_STEP_S)).all():
            continue
        first = np.searchsorted(sorted_s, times_s[run])
        overlaps = first[-1] - first[0] >= 1.5 * (_RUN_ROWS - 1) and order[first[0] : first[-1]].min() < at
        twins = order[first]
        is_copy = (
            rows_at and (twins < at).all() and np.array_equal(rows_at(run), rows_at(twins), equal_nan=True)
        )
        if overlaps and not is_copy:
            shifts_s[at] = times_s[at - 1] - times_s[at] + _RESTART_PAUSE_S
            repairs["clock restarts (later times were shifted to follow on)"] += 1
    return np.cumsum(shifts_s)
