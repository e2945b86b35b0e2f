import numpy as np
import pytest

from support.data import DATA, needs_data
from support.results import assert_same_events, event_times, exogait, rows_of
from support.walks import write_cut

pytestmark = [pytest.mark.live, needs_data]

HEADER_ROWS = 4
LABELS = {"1": "level", "3": "stairs_up", "8": "standing"}


def test_hugadb_gives_modes_events_and_assistance_offline_and_the_same_live(tmp_path):
    name = "HuGaDB_v2_various_07_05.txt"
    walk = write_cut(DATA / "hugadb" / name, tmp_path / name, rows=HEADER_ROWS + 900)
    truth = np.array([LABELS[line.split()[-1]] for line in walk.read_text().splitlines()[HEADER_ROWS:]])
    live, offline = tmp_path / "live", tmp_path / "offline"

    exogait("replay", walk, "--estimator", "svm_lstm", "--out", offline)
    exogait("replay", walk, "--estimator", "svm_lstm", "--live", "--out", live)

    assert set(truth) == set(LABELS.values())
    for folder in (offline, live):
        timeline = rows_of(folder / "timeline.csv")
        rows = np.round([float(row["time_s"]) * 58.8 for row in timeline]).astype(int)
        labels = truth[rows.clip(max=len(truth) - 1)]
        assisted = np.array([float(row["left_assist"]) + float(row["right_assist"]) > 0 for row in timeline])
        assert np.mean([row["mode"] for row in timeline] == labels) > 0.85
        assert assisted[labels == "level"].any()
        assert assisted[labels == "stairs_up"].mean() < 0.1
        assert len(event_times(folder, "right", "hip_max")) >= 8
    assert_same_events(live, offline, tolerance_s=0.02)
