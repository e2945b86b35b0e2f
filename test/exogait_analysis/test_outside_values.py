"""Real recordings against other people's values. scripts/measure/analysis_accuracy.py covers whole sets."""

import numpy as np
import pytest

from exogait_recording.readers import read_recording
from support.data import DATA, needs_data
from support.trapezoid_walk import medians, summary_of

pytestmark = needs_data


def summary_at(name):
    return summary_of(read_recording(DATA / name))


# Drift; a dying channel; invalid samples; mid-stance dips almost to the floor.
@pytest.mark.parametrize(("person", "side"), [("park5", 0), ("als5", 1), ("hunt13", 0), ("hunt1", 1)])
def test_gaitndd_matches_the_published_series(person, side):
    summary = summary_at(f"gaitndd/{person}.hea")
    published = np.median(np.loadtxt(DATA / f"gaitndd/{person}.ts"), axis=0)
    assert medians(summary, "stride_s")[side] == pytest.approx(published[1 + side], abs=0.01)
    assert medians(summary, "stance_percent")[side] == pytest.approx(published[9 + side], abs=2.5)
    codes = {finding["code"] for finding in summary["quality"]["findings"]}
    assert ("silent_foot" in codes) == (person == "als5")


def test_bds_matches_the_published_sway():
    trial, area, speed = (DATA / "bds/reference.tsv").read_text().splitlines()[1].split("\t")
    sway = summary_at(f"bds/{trial}.txt")["standing"]["sway"]["plate"]
    assert sway["prediction_ellipse_area_cm2"] == pytest.approx(float(area), rel=1e-3)
    assert sway["cop_speed_cm_per_s"] == pytest.approx(float(speed), rel=1e-3)


def test_loadsol_dropouts_are_no_steps():
    summary = summary_at("loadsol/test_poids.txt")
    assert (summary["result"], summary["walk"]["step_count"]) == ("standing", 0)
