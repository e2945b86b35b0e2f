"""Each fault is named, on the stream that has it, and a sound walk raises none."""

import numpy as np
import pytest

from exogait_core.rig import load_rig
from exogait_sim.simulate import simulate
from support.trapezoid_walk import lose, summary_of, walk

STRIDES_S = (1.2,) * 30


def findings(recording):
    return {(f["code"], f["stream"]): f["text"] for f in summary_of(recording)["quality"]["findings"]}


def test_a_sound_walk_has_no_findings():
    assert findings(walk(STRIDES_S)) == {}


@pytest.mark.parametrize(
    ("spoil", "code", "words"),
    [
        (lambda t, cells: cells * [1, 0, 1], "dead_cell", "outer"),
        (
            lambda t, cells: cells * np.where(t[:, None] > 18, [1, 1, 0], 1),
            "dead_cell",
            "inner works at other",
        ),
        (lambda t, cells: cells * [1, 0, 1] + [0, 300, 0], "stuck_cell", "outer"),
        (lambda t, cells: np.minimum(cells, [500, 999, 999]), "saturation", "heel"),
        (lambda t, cells: cells + 50, "zero_offset", "150 N"),
        (lambda t, cells: cells * [0.03, 1, 1], "misplaced_insole", "heel bears only"),
        (lambda t, cells: cells[:, [1, 0, 0]] * [2, 0.5, 0.5], "misplaced_insole", "toes to heel"),
        (lambda t, cells: cells * (t[:, None] < 20), "silent_foot", "no steps from 2"),
        (lambda t, cells: cells * np.nan, "no_samples", "no valid sample"),
    ],
)
def test_a_fault_of_one_insole(spoil, code, words):
    recording = walk(STRIDES_S)
    left = recording.series["left_insole"]
    left.values = spoil(left.times_s, left.values)
    found = findings(recording)
    assert words in found[code, "left_insole"]
    assert all(stream != "right_insole" for _, stream in found)


def test_a_foot_imu_stands_in_for_a_lost_insole():
    recording = simulate(load_rig("moses"), 24)
    lose(recording, "left_insole", 0, 24)
    summary = summary_of(recording)
    assert [summary["feet"][side]["sensor"] for side in ("left", "right")] == ["imu", "insole"]
    assert summary["parameters"]["cop_ap_mean_cm"]["unavailable"] == "The left insole shows no steps."
    assert ("no_samples", "left_insole") in findings(recording)


def test_saturation_at_a_stated_range():
    assert "heel" in findings(walk(load_range=(0, 600)))["saturation", "left_insole"]


def test_insoles_that_disagree_on_the_load():
    recording = walk()
    recording.series["right_insole"].values *= 2
    assert "right is 2.0 times" in findings(recording)["uneven_load", None]


def test_what_the_reader_saw_and_what_was_lost_are_passed_on():
    recording = walk()
    recording.warnings.append("The bag was cut off.")
    recording.repairs["repeated timestamps"] = 3
    lose(recording, "right_insole", 5, 8)
    found = findings(recording)
    assert found["reader_warning", None] == "The bag was cut off."
    assert "repeated timestamps (3)" in found["reader_repair", None]
    assert "3.0 s (1 gap" in found["lost_samples", "right_insole"]
