"""`exogait compare`."""

import json
import shutil

import numpy as np
import pytest

from exogait_analysis.comparison.document import compare
from exogait_analysis.comparison.statistics import significance_tests, trend
from exogait_analysis.comparison.visits import Visit, load_visit
from exogait_bringup.cli import run
from exogait_sim.gaits import Gait
from support.gaitpdb_file import write_walk

LOW, MIDDLE, HIGH = [1, 2, 3, 4, 5, 6], [4, 5, 6, 7, 8, 5.5], [11, 12, 13, 14, 15, 16, 17, 18]


@pytest.fixture(scope="module")
def walks(tmp_path_factory):
    """Three recordings with ever quicker strides, and the results of the first."""
    folder = tmp_path_factory.mktemp("visits")
    for week, stride_s in enumerate((1.4, 1.25, 1.1), 1):
        write_walk(folder / f"week{week}.txt", 18, gait=Gait(stride_s))
    assert run(["analyze", str(folder / "week1.txt"), "--out", str(folder / "<b>first")]) == 0
    return folder


@pytest.fixture
def results(walks, tmp_path):
    return shutil.copytree(walks / "<b>first", tmp_path / "results")


def test_folders_and_recordings_are_compared(walks, tmp_path):
    visits = [str(walks / name) for name in ("<b>first", "week2.txt", "week3.txt")]
    assert run(["compare", *visits, "--out", str(tmp_path)]) == 0
    document = json.loads((tmp_path / "comparison.json").read_text("utf-8"), parse_constant=pytest.fail)
    stride = document["parameters"]["stride_s"]["left"]
    assert stride["trend"]["slope_per_visit"] == pytest.approx(-0.15, abs=0.02)
    assert stride["friedman"]["count_per_visit"] == min(visit["count"] for visit in stride["visits"])
    assert [pair["p_holm"] < 0.05 for pair in stride["friedman"]["conover"]] == [True] * 3
    assert 0 < stride["kruskal_wallis"]["p"] < 0.001
    assert document["walk"]["cadence_steps_per_min"]["both"]["trend"]["change"] == pytest.approx(23, abs=3)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "&lt;b&gt;first" in page
    assert "<b>" not in page
    assert run(["compare", *visits, "--out", str(tmp_path)]) == 2


def test_a_folder_gives_what_its_recording_gives(walks):
    folder, recording = load_visit(walks / "<b>first"), load_visit(walks / "week1.txt")
    assert (folder.samples, folder.walk) == (recording.samples, recording.walk)


def test_strides_excluded_in_a_spreadsheet_stay_out(results):
    whole = load_visit(results).samples
    header, first, *rest = (line.split(",") for line in (results / "strides.csv").read_text().splitlines())
    first[header.index("excluded")] = "TRUE"
    text = "".join(";".join(row).replace(".", ",") + "\r\n" for row in (header, *rest[::-1], first))
    (results / "strides.csv").write_text(text, "utf-8-sig")
    assert load_visit(results).samples["stride_s", first[0]] == whole["stride_s", first[0]][1:]


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("summary.json", '"version": 1', '"version": 2', "version: is 2"),
        ("summary.json", "exogait-summary", "other", "not a summary"),
        ("summary.json", '"feet"', '"hands"', "'feet'"),
        ("summary.json", "}", "", "not valid JSON"),
        ("strides.csv", "left", "links", "side: cannot read 'links'"),
        ("strides.csv", ",1.", ",about 1.", "cannot read 'about 1."),
        ("strides.csv", "excluded", "skip", "lacks 'excluded'"),
    ],
)
def test_damaged_results_are_refused(results, tmp_path, capsys, name, old, new, words):
    (results / name).write_text((results / name).read_text("utf-8").replace(old, new), "utf-8")
    assert run(["compare", str(results), str(results), "--out", str(tmp_path / "out")]) == 2
    message = capsys.readouterr().err
    assert name in message
    assert words in message
    assert not (tmp_path / "out").exists()


def test_one_visit_is_refused(results, tmp_path):
    assert run(["compare", str(results), "--out", str(tmp_path / "out")]) == 2


def test_a_visit_without_gait_leaves_nothing_to_compare(results, tmp_path):
    np.savetxt(tmp_path / "still.txt", np.outer(np.arange(500) / 100, np.eye(19)[0]), "%.2f", "\t")
    assert run(["compare", str(results), str(tmp_path / "still.txt"), "--out", str(tmp_path / "out")]) == 0
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert "Nothing to compare" in page
    assert "nothing measured, in visit 2" in page


def test_friedman_and_effect_sizes_by_hand():
    tests = significance_tests([LOW, MIDDLE, HIGH])
    # The first six of each visit have rank sums of 7, 11 and 18.
    statistic = 12 / (6 * 3 * 4) * (7**2 + 11**2 + 18**2) - 3 * 6 * 4
    assert tests["friedman"]["statistic"] == pytest.approx(statistic)
    assert tests["friedman"]["kendalls_w"] == pytest.approx(statistic / 12)
    assert [pair["cliffs_delta"] for pair in tests["pairs"]] == pytest.approx([(29 - 4) / 36, 1, 1])
    raw, corrected = (sorted(pair[name] for pair in tests["friedman"]["conover"]) for name in ("p", "p_holm"))
    assert corrected == pytest.approx([3 * raw[0], 2 * raw[1], raw[2]])


def test_two_visits_get_only_the_unpaired_test():
    tests = significance_tests([HIGH, [1.0], LOW])
    assert (tests["tested_visits"], tests["friedman"]) == ([1, 3], None)
    assert "three visits" in tests["unavailable"]
    assert [(pair["visits"], pair["cliffs_delta"]) for pair in tests["pairs"]] == [([1, 3], -1)]


@pytest.mark.parametrize("samples", [[LOW, [1, 2]], [[0] * 6] * 3, [LOW] * 3])
def test_no_paired_test_without_enough_or_differing_values(samples):
    tests = significance_tests(samples)
    assert tests["friedman"] is None
    assert tests["unavailable"]


def test_a_trend_skips_missing_visits_and_resists_an_odd_one():
    assert trend([None, 1, 2, 30, 4, 5]) == {
        "first_visit": 2,
        "last_visit": 6,
        "change": 4,
        "slope_per_visit": 1,
    }
    assert trend([None, 1]) is None


def test_different_sensors_are_pointed_out():
    visits = [
        Visit(
            sensors, "gait", "", False, sensors, [], {("stride_s", "left"): LOW, (key, "left"): HIGH}, {}, {}
        )
        for sensors, key in (("imu", "swing_s"), ("insole (gaitpdb)", "peak_load_n"))
    ]
    document = compare(visits)
    assert "different sensors" in document["warnings"][0]
    assert document["parameters"]["peak_load_n"]["left"]["visits"][0] is None
    assert document["parameters"]["stride_s"]["left"]["kruskal_wallis"]["p"] == pytest.approx(1)
