"""A reference for gaitpdb walks that shares no code with the product: a threshold on the total force."""

import numpy as np

from support.results import event_times, rows_of

_TOTAL_COLUMNS = {"left": 17, "right": 18}
_THRESHOLD_N = 50.0


def write_cut(walk, path, rows):
    path.write_text("".join(walk.read_text().splitlines(keepends=True)[:rows]))
    return path


def heel_strike_f1(walk, folder, window_s=0.1):
    table = np.loadtxt(walk)
    hits = total = 0
    for side, column in _TOTAL_COLUMNS.items():
        true_s = table[1:, 0][np.diff((table[:, column] > _THRESHOLD_N).astype(int)) == 1]
        found_s = event_times(folder, side, "heel_strike")
        hits += sum(np.abs(found_s - time_s).min() <= window_s for time_s in true_s)
        total += len(true_s) + len(found_s)
    return 2 * hits / total


def assert_assists_in_swing(walk, folder):
    table, timeline = np.loadtxt(walk), rows_of(folder / "timeline.csv")
    times_s = [float(row["time_s"]) for row in timeline]
    for side, column in _TOTAL_COLUMNS.items():
        assist = np.array([float(row[f"{side}_assist"]) for row in timeline])
        swinging = np.interp(times_s, table[:, 0], table[:, column]) <= _THRESHOLD_N
        assert np.mean(assist[swinging] > 0) > 0.4
        assert assist[swinging].sum() >= 0.98 * assist.sum()
