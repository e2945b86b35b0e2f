"""Small made-up files in the formats that exogait reads, and a comparison of recordings."""

import math

import numpy as np


def load(time_s, cell, side):
    """A stride a second, with the right foot half a stride behind."""
    return round(max(0.0, math.sin(2 * math.pi * (time_s + 0.5 * side) - 0.1 * cell)) * (90 + cell), 2)


def gaitpdb_rows(count):
    rows = []
    for index in range(count):
        left, right = ([load(index / 100, cell, side) for cell in range(8)] for side in (0, 1))
        rows.append(
            [f"{index / 100:.4f}", *(f"{value:.2f}" for value in (*left, *right, sum(left), sum(right)))]
        )
    return rows


def hugadb_rows(count, gyro_gains=(1, 1, 1, 1, 1, 1)):
    """Standing upright, with the sensors' noise, then from row 100 on level walking."""
    random = np.random.default_rng(1)
    units = ("rf", "rs", "rt", "lf", "ls", "lt")
    names = [f"{sensor}_{unit}_{axis}" for unit in units for sensor in ("acc", "gyro") for axis in "xyz"]
    columns = []
    for gain in gyro_gains:
        columns.append(random.normal([-16384, 0, 0], 60, (count, 3)))
        columns.append(gain * random.normal([0, -1638, 0], 2, (count, 3)))
    rows = np.column_stack([*columns, np.where(np.arange(count) < 100, 8, 1)]).round().astype(int)
    return [["#Activity", "standing walking"], [*names, "act"], *rows.astype(str).tolist()]


def moticon_rows(count):
    """The left insole starts five rows late."""
    names = ["# time"]
    for side in ("left", "right"):
        names += [f"{side} pressure {cell}[N/cm²]" for cell in range(1, 17)]
        names += [f"{side} acceleration {axis}[g]" for axis in "XYZ"]
        names += [f"{side} angular {axis}[dps]" for axis in "XYZ"]
        names += [
            f"{side} total force[N]",
            *(f"{side} center of pressure {axis}[-0.5...+0.5]" for axis in "XY"),
        ]
    rows = [["# Notes: Zoë; slow"], [*names, "right steps[]", "left steps[]"]]
    for index in range(count):
        feet = [
            [f"{load(index / 100, cell, side) / 10:.2f}" for cell in range(16)]
            + ["0.00", "0.50", "1.00", "90.00", "-180.00", "0.00", "500.00", "-0.25", "0.10"]
            for side in (0, 1)
        ]
        marks = [{50: "21", 99: "25"}.get(index % 100, ""), {10: "11", 60: "15"}.get(index % 100, "")]
        rows.append([f"{index / 100:.2f}", *([""] * 25 if index < 5 else feet[0]), *feet[1], *marks])
    return rows


def loadsol_rows(count):
    """The left foot's samples 10 to 12 are lost."""
    names = ["", "A1-L::heel", "A1-L::medial", "A1-L::lateral", "A1-L"]
    names += ["", "A2-R::lateral", "A2-R::medial", "A2-R::heel", "A2-R"]
    rows = [["loadapp.loadflux"], ["comment first try"], names, ["Time[secs]", *["Force[N]"] * 4] * 2]
    for index in range(count):
        left = ["-1.000"] * 3 + ["0.000"] if 10 <= index <= 12 else ["10.000", "20.000", "30.000", "60.000"]
        time = f"{index / 200:.3f}"
        rows.append([time, *left, time, "3.000", "2.000", "1.000", "6.000"])
    return rows


def pedar_rows(count):
    rows = [
        ["file name:  walk.sol"],
        ["pressure values in  kPa"],
        ["time[secs]", *map(str, [*range(1, 100)] * 2)],
    ]
    for index in range(count):
        cells = (f"{load(index / 100, cell / 10, side):.3f}" for side in (0, 1) for cell in range(99))
        rows.append([f"{(index + 1) / 100:.5f}", *cells])
    return rows


def moses_rows(count):
    vectors = [f"{unit}_{name}" for name in ("EA", "LA", "Q") for unit in ("CR", "CL", "IR", "IL")]
    rows = [
        ["Timestamp", "Fuzzy_Gait_Pct", "COP", *vectors, "CR_F", "CR_FV", "CL_F", "CL_FV", "IR_FSR", "IL_FSR"]
    ]
    for index in range(count):
        zeros = "0.0|0.0|0.0"
        crutches = ["12.5", zeros, "0.5", zeros]
        rows.append(
            [
                str(1520 + 80 * index),
                "0.0",
                "0.0|0.0",
                *[zeros] * 12,
                *crutches,
                f"{index}|312|0",
                "40|1650|1980",
            ]
        )
    return rows


def bds_rows(count):
    rows = [["Time[s]", "Fx[N]", "Fz[N]", "COPx[cm]", "COPy[cm]"]]
    for index in range(1, count + 1):
        rows.append([f"{index / 100:.3f}", "-1.6335", "539.0660", f"{math.sin(index / 50):.4f}", "0.9986"])
    return rows


TABLES = {
    "gaitpdb": gaitpdb_rows,
    "hugadb": hugadb_rows,
    "moticon": moticon_rows,
    "loadsol": loadsol_rows,
    "pedar": pedar_rows,
    "moses": moses_rows,
    "bds": bds_rows,
}


def as_text(rows, delimiter="\t"):
    return "".join(delimiter.join(row) + "\n" for row in rows)


def write_rows(path, rows, delimiter="\t"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(as_text(rows, delimiter), "utf-8")
    return path


def assert_same_samples(recording, expected, count=None):
    """Within the nanosecond that a bag's stamps round to. With `count`, only that many of the first."""
    assert list(recording.series) == list(expected.series)
    assert list(recording.extras) == list(expected.extras)
    for name, wanted in (expected.series | expected.extras).items():
        series = (recording.series | recording.extras)[name]
        np.testing.assert_allclose(series.times_s[:count], wanted.times_s[:count], rtol=0, atol=1e-9)
        valid = wanted.valid[:count]
        np.testing.assert_array_equal(series.valid[:count], valid)
        np.testing.assert_array_equal(series.values[:count][valid], wanted.values[:count][valid])
