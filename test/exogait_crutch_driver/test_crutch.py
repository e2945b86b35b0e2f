import math
from itertools import pairwise

import numpy as np
import pytest
from transforms3d.euler import euler2quat

from exogait_transport.sensor import Refusal
from support.data import DATA, needs_data
from support.virtual_rig import Feeder, part_of

G = 9.80665
CONTACT = 4
# The author's borders of the cycles, in seconds.
CYCLE_BORDERS_S = {
    "002950": (14.72, 18.925, 23.298, 27.434, 31.939, 36.389, 41.05),
    "003627": (14.9, 19.85, 24.7, 30.07, 35.18, 40.35, 46.09),
    "004518": (18.19, 22.94, 29.17, 33.42, 38.578, 43.97, 49.47),
    "005111": (13.82, 19.58, 25.15, 30.83),
}


def crutch(**device):
    return Feeder.of(part_of("moses", "left_crutch", device={"newtons_per_unit": 1} | device), "left_crutch")


def forces(feed, *loads):
    return [sample.values[0] for sample in feed(*[(load,) for load in loads])]


@needs_data
@pytest.mark.parametrize("every", [1, 2, 3], ids=["20 Hz", "10 Hz", "7 Hz"])
@pytest.mark.parametrize("column", [2, 8], ids=["right", "left"])
@pytest.mark.parametrize("walk", CYCLE_BORDERS_S)
def test_real_crutch_walks_give_one_loading_a_cycle(walk, column, every):
    table = np.genfromtxt(next((DATA / "crutches").glob(f"*{walk}.csv")), delimiter=",", skip_header=1)
    table = table[np.isfinite(table[:, column])][::every]
    sensor, samples = crutch(newtons_per_unit=G / 1000).sensor, []
    sensor.sink = samples.extend
    sensor.take([(row[0], tuple(row[column : column + 5])) for row in table.tolist()])
    loadings_s = [b.time_s for a, b in pairwise(samples) if b.values[CONTACT] > a.values[CONTACT]]
    # The right crutch is planted on a border or up to 1 s before it, so its borders are moved clear.
    per_cycle, _ = np.histogram(loadings_s, np.array(CYCLE_BORDERS_S[walk]) - (1.5 if column == 2 else 0.0))
    assert per_cycle.tolist() == [1] * (len(CYCLE_BORDERS_S[walk]) - 1)


def test_zeros_and_rail_values_of_the_hx711_are_left_out_and_counted():
    feed = crutch()
    loads = (20, 40, 60, 80, 0, 85, 3700, 90, 400, 95, -3700, math.nan, 100)
    assert forces(feed, *loads) == [20, 40, 60, 80, 85, 90, 95, 100]
    assert feed.sensor.faults.counts == {"spikes": 2, "out_of_range": 3}


def test_a_true_sudden_load_is_kept_and_its_ramp_is_not_delayed():
    feed = crutch()
    assert [forces(feed, load) for load in (0, 100, 200, 290, 300)] == [[0], [], [100, 200], [290], [300]]


def test_a_cell_that_stays_at_its_rail_is_invalid():
    assert [sample.valid for sample in crutch()((0,), *[(3700,)] * 4)] == [True, False, False]


def test_contact_needs_two_readings_and_has_hysteresis():
    samples = crutch()(*[(load,) for load in (0, 25, 0, 25, 25, 15, 25, 9, 15)])
    assert [sample.values[CONTACT] for sample in samples] == [0, 0, 0, 0, 1, 1, 1, 0, 0]


@pytest.mark.parametrize("heading_rad", [0.0, 1.0, -3.0])
@pytest.mark.parametrize(
    ("roll_deg", "pitch_deg", "expected"),
    [
        (0, 0, (20, 0, 0, 0, 0)),
        (0, 30, (17.32, 10, 0, math.radians(30), 0)),
        (-30, 0, (17.32, 0, 10, 0, math.radians(30))),
    ],
    ids=["upright", "handle ahead", "handle to the left"],
)
def test_the_force_is_split_by_the_lean_whichever_way_the_wearer_faces(
    roll_deg, pitch_deg, expected, heading_rad
):
    (sample,) = crutch()((20.0, *euler2quat(math.radians(roll_deg), math.radians(pitch_deg), heading_rad)))
    assert sample.values[1:4] + sample.values[5:] == pytest.approx(expected, abs=0.01)


def test_without_an_orientation_the_axial_force_stands_and_its_parts_are_unknown():
    (sample,) = crutch()((20.0, 0, 0, 0, 0))
    assert (sample.valid, sample.values[0]) == (True, 20)
    assert all(map(math.isnan, sample.values[1:4] + sample.values[5:]))


def test_tare_and_a_known_weight_give_newtons_despite_spikes_and_a_reversed_cell():
    feed = crutch(newtons_per_unit=G)
    forces(feed, *[-4.0] * 20, 378.0, -4.0)
    assert "tare it unloaded" in feed.sensor.warning()
    assert "tare: -4" in feed.sensor.zero()
    assert feed.sensor.warning() == ""
    forces(feed, *[-26.0] * 20, 0.0, -26.0)
    feed.sensor.calibrate(10.0)
    assert forces(feed, -15.0, -15.0)[-1] == pytest.approx(5 * G)


@pytest.mark.parametrize(
    ("loads", "action", "words"),
    [
        ([], lambda sensor: sensor.zero(), "is not sending"),
        (range(0, 100, 5), lambda sensor: sensor.zero(), "the load is changing"),
        (range(0, 100, 5), lambda sensor: sensor.calibrate(5.0), "the load is changing"),
        ([0.01] * 20, lambda sensor: sensor.calibrate(10.0), "feels no such load"),
        ([50] * 20, lambda sensor: sensor.calibrate(math.nan), "mass_kg must be"),
        ([50] * 20, lambda sensor: sensor.calibrate(-5.0), "mass_kg must be"),
        ([math.nan] * 20, lambda sensor: sensor.zero(), "mostly invalid"),
    ],
)
def test_a_refused_tare_or_calibration_changes_nothing(loads, action, words):
    feed = crutch()
    forces(feed, *loads)
    with pytest.raises(Refusal, match=words):
        action(feed.sensor)
    assert forces(feed, 7, 7)[-1] == 7
