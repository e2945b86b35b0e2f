"""`exogait convert`, and exogait's own CSV."""

import csv

import numpy as np
import pytest

from exogait_bringup.cli import run
from exogait_core.assistance import Command, Safety, SafetyState
from exogait_core.errors import InputError
from exogait_core.layout import Zone
from exogait_core.samples import Side
from exogait_recording.bag_export import write_bag
from exogait_recording.csv_export import write_csv
from exogait_recording.readers import read_recording
from support.recording_files import TABLES, assert_same_samples, gaitpdb_rows, write_rows

KEPT = ("person", "notes", "warnings", "repairs", "reference_events", "reference_source", "simulated")


@pytest.fixture
def walk(tmp_path):
    return write_rows(tmp_path / "walk.txt", gaitpdb_rows(50))


@pytest.mark.parametrize("out", ["copy", "copy.csv"])
@pytest.mark.parametrize("format_name", TABLES)
def test_a_converted_recording_reads_back_the_same(format_name, out, tmp_path):
    source = write_rows(tmp_path / "walk.txt", TABLES[format_name](110))
    assert run(["convert", str(source), "--out", str(tmp_path / out)]) == 0
    original, copy = read_recording(source), read_recording(tmp_path / out)
    assert copy.rig == original.rig
    assert_same_samples(copy, original)
    assert [getattr(copy, name) for name in KEPT] == [getattr(original, name) for name in KEPT]
    if original.reference_modes:
        assert copy.reference_modes.labels.tolist() == original.reference_modes.labels.tolist()


@pytest.mark.parametrize("write", [write_bag, write_csv])
def test_commands_safety_states_and_markers_are_kept(write, walk, tmp_path):
    recording = read_recording(walk)
    recording.simulated = True
    recording.commands = [Command(0.25, 7, 0.1, Safety.ACTIVE, left_assist=0.5, step=Side.LEFT)]
    recording.safety_states = [SafetyState(0.125, Safety.FAULT, cause="timeout", detail='a "b", c')]
    recording.markers = [(0.375, "=1+1\n|ü" * 3000)]
    write(recording, tmp_path / "copy")
    copy = read_recording(tmp_path / "copy")
    for name in ("simulated", "commands", "safety_states", "markers"):
        assert getattr(copy, name) == getattr(recording, name)


def test_the_csv_holds_no_formula_and_survives_a_european_spreadsheet(walk, tmp_path):
    recording = read_recording(walk)
    recording.notes = {"Name": "=" * 20000}
    write_csv(recording, tmp_path / "copy.csv")
    rows = list(csv.reader((tmp_path / "copy.csv").read_text().splitlines()))
    assert not any(cell.startswith(("=", "+", "@")) for row in rows for cell in row)
    with (tmp_path / "saved.csv").open("w", encoding="utf-8-sig", newline="") as file:
        for row in rows:
            cells = [cell.replace(".", ",") for cell in row] if row[0][0].isdigit() else row
            csv.writer(file, delimiter=";").writerow(cells + [""] * (len(rows[-1]) - len(row)))
    saved = read_recording(tmp_path / "saved.csv")
    assert (saved.rig, saved.notes) == (recording.rig, recording.notes)
    assert_same_samples(saved, recording)


def test_a_csv_written_by_hand_needs_only_its_column_names(tmp_path):
    (tmp_path / "mine.csv").write_text(
        "time_s,left_insole.heel,left_insole.toe_1,left_insole.valid,right_crutch.axial_force_n\n"
        "0.00,5,6,1,100\n0.02,7,8,0,\n0.04,9,10,1,120\n"
    )
    recording = read_recording(tmp_path / "mine.csv")
    assert [cell.zone for cell in recording.rig.streams["left_insole"].layout.cells] == [Zone.HEEL, Zone.TOE]
    assert recording.series["left_insole"].valid.tolist() == [True, False, True]
    assert recording.rig.streams["right_crutch"].rate_hz == 25
    np.testing.assert_array_equal(recording.series["right_crutch"].values[:, 0], [100, 120])


def test_a_cut_off_csv_keeps_its_samples_and_a_newer_one_is_refused(walk, tmp_path):
    recording = read_recording(walk)
    recording.markers = [(0.1, "x" * 9000)]
    write_csv(recording, tmp_path / "copy.csv")
    text = (tmp_path / "copy.csv").read_text()
    (tmp_path / "cut.csv").write_text(text[:-100])
    cut = read_recording(tmp_path / "cut.csv")
    assert_same_samples(cut, recording)
    assert "damaged" in cut.warnings[0]
    (tmp_path / "newer.csv").write_text(text.replace("exogait-csv,1", "exogait-csv,2"))
    with pytest.raises(InputError, match="has version 2; this release reads up to 1"):
        read_recording(tmp_path / "newer.csv")


@pytest.mark.parametrize(("to", "written"), [("csv", "walk.csv"), ("bag", "bag")])
def test_an_existing_folder_takes_the_result_once(to, written, walk, tmp_path, capsys):
    out = tmp_path / "out"
    out.mkdir()
    arguments = ["convert", str(walk), "--out", str(out), "--to", to]
    assert run(arguments) == 0
    assert run(arguments) == 2
    assert f"already holds {written}" in capsys.readouterr().err
    assert [path.name for path in out.iterdir()] == [written]


def test_refused_input_leaves_nothing_behind(walk, tmp_path):
    assert run(["convert", str(walk), "--out", str(tmp_path / "new" / "copy.xlsx")]) == 2
    assert run(["convert", str(walk), "--out", str(tmp_path / "new" / "copy"), "--format", "pedar"]) == 2
    assert list(tmp_path.iterdir()) == [walk]
