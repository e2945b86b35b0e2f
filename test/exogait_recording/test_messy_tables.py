"""A file as people really save it reads like the clean one, in every format."""

import re

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exogait_core.errors import InputError
from exogait_recording.readers import limits, read_recording
from exogait_recording.readers.numbers import parse_number
from support.recording_files import (
    TABLES,
    as_text,
    assert_same_samples,
    bds_rows,
    gaitpdb_rows,
    hugadb_rows,
    write_rows,
)


def with_decimal_commas(rows):
    return [[re.sub(r"(?<=\d)\.(?=\d)", ",", cell) for cell in row] for row in rows]


def quoted(rows):
    return [[f'"{cell}"' for cell in row] for row in rows]


SAVINGS = {
    "byte-order mark": lambda rows: as_text(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: as_text(rows).encode("utf-16"),
    "utf-16 with no mark": lambda rows: as_text(rows).encode("utf-16-be"),
    "windows": lambda rows: as_text(rows).replace("\n", "\r\n").encode("cp1252"),
    "commas": lambda rows: as_text(rows, ", ").encode(),
    "semicolons and decimal commas": lambda rows: as_text(with_decimal_commas(rows), ";").encode(),
    "quoted decimal commas": lambda rows: as_text(quoted(with_decimal_commas(rows)), ",").encode(),
    "capitals": lambda rows: as_text(rows).upper().encode(),
    "title": lambda rows: b"Visit 3, ward 2\n\n" + as_text(rows).encode(),
    "empty rows": lambda rows: as_text([*rows[:20], [], [""] * len(rows[20]), *rows[20:], [" "]]).encode(),
    "empty last column": lambda rows: as_text([[*row, ""] for row in rows]).encode(),
    "no last line end": lambda rows: as_text(rows).removesuffix("\n").encode(),
    "cut-off last line": lambda rows: (as_text(rows) + as_text([rows[-1][:2]]).rstrip()).encode(),
    "zeros after a power loss": lambda rows: as_text(rows).encode() + bytes(5000),
}


@pytest.mark.parametrize("format_name", TABLES)
def test_every_way_of_saving_gives_the_same_samples(format_name, tmp_path):
    rows = TABLES[format_name](30)
    clean = read_recording(write_rows(tmp_path / "clean.txt", rows))
    assert clean.format_name == format_name
    for name, save in SAVINGS.items():
        (tmp_path / name).write_bytes(save(rows))
        recording = read_recording(tmp_path / name)
        assert (name, recording.rig.streams) == (name, clean.rig.streams)
        assert_same_samples(recording, clean)


def test_a_workbook_reads_like_text_from_the_sheet_with_the_numbers(tmp_path):
    rows = bds_rows(30)
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("trial")
    for row in [rows[0], *([float(cell) for cell in row] for row in rows[1:])]:
        sheet.append(row)
    book.save(tmp_path / "trial.xlsx")
    clean = read_recording(write_rows(tmp_path / "trial.txt", rows))
    assert_same_samples(read_recording(tmp_path / "trial.xlsx"), clean)


def test_a_last_line_cut_inside_its_last_number_is_dropped(tmp_path):
    (tmp_path / "cut.txt").write_text(as_text(bds_rows(30))[:-3])
    recording = read_recording(tmp_path / "cut.txt")
    assert len(recording.series["force_plate"]) == 29
    assert recording.repairs == {"cut-off last line": 1}


@pytest.mark.parametrize("cell", ["NaN", "", "n/a", "#DIV/0!", "inf", "12.5.3"])
def test_an_insole_that_turns_to_garbage_is_invalid_and_the_other_stays(cell, tmp_path):
    rows = gaitpdb_rows(100)
    for row in rows[20:]:
        row[9:17] = [cell] * 8
        row[18] = cell
    recording = read_recording(write_rows(tmp_path / "walk.txt", rows))
    assert recording.series["right_insole"].valid.tolist() == [True] * 20 + [False] * 80
    assert recording.series["left_insole"].valid.all()
    assert recording.repairs == {"invalid samples in right_insole": 80}


def test_a_row_that_lacks_a_cell_is_invalid_rather_than_shifted(tmp_path):
    rows = gaitpdb_rows(50)
    del rows[20][3]
    recording = read_recording(write_rows(tmp_path / "walk.txt", rows))
    assert np.flatnonzero(~recording.series["right_insole"].valid).tolist() == [20]


def test_a_bad_row_keeps_its_place_in_a_file_with_no_time_column(tmp_path):
    rows = hugadb_rows(50)
    rows[10][0] = "#VALUE!"
    rows.insert(2, ["counts"] * len(rows[1]))
    series = read_recording(write_rows(tmp_path / "walk.txt", rows)).series["right_foot_imu"]
    assert len(series) == 50
    assert np.flatnonzero(~series.valid).tolist() == [8]


def test_unordered_repeated_wild_and_missing_stamps_are_mended_and_counted(tmp_path):
    rows = gaitpdb_rows(200)
    clean = read_recording(write_rows(tmp_path / "clean.txt", rows[:150] + rows[160:]))
    messy = [
        *rows[:50],
        rows[51],
        rows[50],
        *rows[52:100],
        rows[99],
        ["99999", *rows[0][1:]],
        *rows[100:150],
        *rows[160:],
    ]
    recording = read_recording(write_rows(tmp_path / "messy.txt", messy))
    assert_same_samples(recording, clean)
    assert recording.repairs == {
        "unordered timestamps": 1,
        "repeated timestamps": 1,
        "rows without a usable timestamp": 1,
        "gaps in left_insole": 1,
        "gaps in right_insole": 1,
    }


def test_the_rate_holds_when_stamps_come_in_bunches(tmp_path):
    rows = [[f"{i // 10 / 10 + i % 10 / 1e4:.4f}", *row[1:]] for i, row in enumerate(gaitpdb_rows(120))]
    assert read_recording(write_rows(tmp_path / "walk.txt", rows)).rig.streams["left_insole"].rate_hz == 100


def test_rows_after_a_restart_of_the_clock_follow_on(tmp_path):
    rows = gaitpdb_rows(450)
    second = [[first[0], *later[1:]] for first, later in zip(rows, rows[230:], strict=False)]
    series = read_recording(write_rows(tmp_path / "walk.txt", rows[:200] + second)).series["left_insole"]
    assert len(series) == 420
    assert series.times_s[200] > series.times_s[199] + 1
    assert series.values[200:, 0].tolist() == [float(row[1]) for row in second]


@pytest.mark.parametrize(
    "reorder", [lambda rows: rows + rows[50:], lambda rows: rows[150:] + rows[:150], lambda rows: rows[::-1]]
)
def test_copied_or_moved_rows_are_no_restart(reorder, tmp_path):
    rows = gaitpdb_rows(300)
    clean = read_recording(write_rows(tmp_path / "clean.txt", rows))
    assert_same_samples(read_recording(write_rows(tmp_path / "messy.txt", reorder(rows))), clean)


@pytest.mark.parametrize("format_name", TABLES)
def test_cutting_a_file_short_changes_nothing_before_the_cut(format_name, tmp_path):
    rows = TABLES[format_name](400)
    whole = read_recording(write_rows(tmp_path / "whole.txt", rows))
    cut = read_recording(write_rows(tmp_path / "cut.txt", rows[:150]))
    assert cut.rig.streams == whole.rig.streams
    assert_same_samples(cut, whole, count=140)


def test_a_file_longer_than_one_block_loses_no_row(tmp_path):
    rows = gaitpdb_rows(6000)
    rows[5000][1] = "lost"
    series = read_recording(write_rows(tmp_path / "walk.txt", rows)).series["left_insole"]
    assert series.times_s.tolist() == [float(row[0]) for row in rows]
    assert np.flatnonzero(~series.valid).tolist() == [5000]


@pytest.mark.parametrize(
    ("cell", "decimal", "number"),
    [("1,234.5", ".", 1234.5), ("1.234,5", ",", 1234.5), ("1 234,5", ",", 1234.5), ("\u22120,5", ".", -0.5)],
)
def test_numbers_as_spreadsheets_spell_them(cell, decimal, number):
    assert parse_number(cell, decimal) == number


def test_a_mark_that_may_group_thousands_is_refused_with_its_line(tmp_path):
    rows = hugadb_rows(20)
    rows[2:] = [[f"{int(cell):,}" for cell in row] for row in rows[2:]]
    with pytest.raises(InputError, match=r"line \d+: the ',' in -[\d,]+ may mark decimals or thousands"):
        read_recording(write_rows(tmp_path / "walk.txt", rows))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (bytes(range(256)) * 4, "neither text"),
        (b"Dear colleague,\nhere is the walk.\n", "mapping file"),
        (b"PK\x03\x04 not really", "not a readable .xlsx"),
        (as_text(bds_rows(0)).encode(), "line 2: no rows of numbers"),
        (as_text([row[:-1] for row in bds_rows(5)]).encode(), r"line 1: the header lacks 'COPy\[cm\]'"),
        (as_text([[str(i), *["-1.5", "1.5"] * 9] for i in range(9)]).encode(), "not in a format"),
        (b"1," * 600_000, "a line of over"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_recording_is_refused_with_the_cause(content, cause, tmp_path):
    (tmp_path / "file.txt").write_bytes(content)
    with pytest.raises(InputError, match=f"file.txt: .*{cause}"):
        read_recording(tmp_path / "file.txt")


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    path = write_rows(tmp_path / "huge.txt", gaitpdb_rows(10))
    with path.open("r+b") as file:
        file.truncate(limits.MOST_BYTES + 1)
    with pytest.raises(InputError, match="over the limit of 32 GB"):
        read_recording(path)


def test_times_in_another_unit_are_refused(tmp_path):
    rows = [[str(10 * index), *row[1:]] for index, row in enumerate(gaitpdb_rows(20))]
    with pytest.raises(InputError, match="check their unit"):
        read_recording(write_rows(tmp_path / "walk.txt", rows))


@settings(max_examples=60)
@given(st.sampled_from(list(TABLES)), st.floats(0, 1), st.integers(0, 400), st.binary(max_size=8))
def test_damage_gives_a_recording_or_a_refusal_and_never_a_crash(
    tmp_path_factory, format_name, share, length, junk
):
    data = as_text(TABLES[format_name](15)).encode()
    at = int(share * len(data))
    path = tmp_path_factory.getbasetemp() / "damaged.txt"
    path.write_bytes(data[:at] + junk + data[at + length :])
    try:
        recording = read_recording(path)
    except InputError:
        return
    for series in recording.series.values():
        assert (np.diff(series.times_s) > 0).all()
        assert np.isfinite(series.values[series.valid, 0]).all()
