import subprocess
import sys

import pytest

from exogait_bringup.cli import run
from exogait_core import Mode, load_rig
from exogait_recording.bag_writer import write_sensor_bag
from exogait_sim.gaits import Activity
from exogait_sim.simulate import simulate
from support.data import DATA, needs_data
from support.results import rows_of
from support.walks import assert_assists_in_swing, heel_strike_f1, write_cut

WALK = DATA / "gaitpdb" / "GaPt03_01.txt"


def replay(recording, folder, *options):
    return run(["replay", str(recording), "--out", str(folder), *options])


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    assert replay(WALK, folder) == 0
    return folder


@pytest.fixture(scope="module")
def standing(tmp_path_factory):
    bag = tmp_path_factory.mktemp("standing") / "bag"
    write_sensor_bag(simulate(load_rig("simulated"), script=[Activity(Mode.STANDING, 4)]), bag)
    return bag


@needs_data
def test_a_patients_walk_gives_heel_strikes_and_assistance_in_swing(whole):
    assert heel_strike_f1(WALK, whole) >= 0.95
    assert_assists_in_swing(WALK, whole)


@needs_data
@pytest.mark.parametrize("rows", [437, 2001])
def test_cutting_a_recording_short_changes_nothing_before_the_cut(whole, tmp_path, rows):
    assert replay(write_cut(WALK, tmp_path / "cut.txt", rows), tmp_path) == 0
    timeline = rows_of(tmp_path / "timeline.csv")
    assert timeline == rows_of(whole / "timeline.csv")[:rows]
    known = [
        row
        for row in rows_of(whole / "events.csv")
        if float(row["detected_s"]) <= float(timeline[-1]["time_s"])
    ]
    assert rows_of(tmp_path / "events.csv") == known


@needs_data
def test_the_bag_of_an_offline_replay_replays_to_the_same_files(tmp_path):
    assert replay(write_cut(WALK, tmp_path / "cut.txt", 1000), tmp_path / "first", "--bag") == 0
    assert replay(tmp_path / "first" / "bag", tmp_path / "second") == 0
    for name in ("events.csv", "timeline.csv"):
        assert (tmp_path / "second" / name).read_text() == (tmp_path / "first" / name).read_text()


def test_a_recording_with_no_gait_gives_an_empty_result_that_says_so(standing, tmp_path, capsys):
    assert replay(standing, tmp_path) == 0
    assert "No gait was found" in capsys.readouterr().out
    assert (tmp_path / "events.csv").read_text() == "time_s,detected_s,side,event\n"
    assert {row["left_assist"] for row in rows_of(tmp_path / "timeline.csv")} == {"0.0000"}


def test_earlier_results_are_not_overwritten(standing, tmp_path, capsys):
    (tmp_path / "timeline.csv").write_text("mine")
    assert replay(standing, tmp_path) == 2
    assert "already holds timeline.csv" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (["--estimator", "guess"], "guess"),
        (["--profile", "wings"], "wings: no such file"),
        (["--format", "sanskrit"], "sanskrit"),
        (["--monitor", "8080"], "needs --live"),
        (["--live", "--speed", "0"], "--speed"),
        (["--colour"], "unrecognized arguments"),
    ],
)
def test_bad_options_are_refused_in_one_line_before_anything_is_written(
    standing, tmp_path, capsys, options, reason
):
    assert replay(standing, tmp_path / "out", *options) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert reason in line
    assert not (tmp_path / "out").exists()


def test_an_offline_replay_imports_nothing_of_ros(standing, tmp_path):
    script = (
        "import sys; from exogait_bringup.cli import run; status = run(sys.argv[1:]);"
        "print(status, {'rclpy', 'exogait_msgs', 'std_msgs'} & sys.modules.keys())"
    )
    arguments = ["replay", standing, "--bag", "--out", tmp_path]
    said = subprocess.check_output([sys.executable, "-c", script, *arguments], text=True, timeout=100)
    assert said.splitlines()[-1] == "0 set()"
