"""Finding steps in an insole's load, and finding none where nobody walks."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from exogait_analysis.clinical.analysis import analyze
from exogait_core.gait import EventKind, Mode
from exogait_core.layout import Cell, Layout, Zone
from exogait_core.rig import LoadUnit, load_rig
from exogait_core.samples import LEGS, Side
from exogait_sim.gaits import EXOSKELETON, NORMAL, Activity, Contact
from exogait_sim.load_sensors import InsoleErrors
from exogait_sim.simulate import simulate
from support.trapezoid_walk import PEAK_N, on_insoles, walk

ONE_CELL = Layout("one", (Cell("foot", Zone.WHOLE),))
TIMES_S = np.arange(0, 60, 0.01)


def one_cell_strikes(change):
    left = walk().series["left_insole"]
    load = change(left.times_s, left.values.sum(axis=1))
    return (
        analyze(on_insoles(left.times_s, {Side.LEFT: load}, ONE_CELL, LoadUnit.RAW))
        .feet[Side.LEFT]
        .heel_strikes_s
    )


def bump(times_s, at_s, width_s):
    """Once a stride, so long after the heel strike."""
    return np.exp(-((((times_s - 1) % 1.2 - at_s) / width_s) ** 2))


@pytest.mark.parametrize(
    "change",
    [
        pytest.param(lambda t, load: load * 1e-6, id="tiny unit"),
        pytest.param(lambda t, load: load * 3 - 1900, id="negative offset"),
        pytest.param(lambda t, load: load + 30_000, id="huge offset"),
        pytest.param(lambda t, load: load + 500 + 40 * t, id="drift by the whole range"),
        pytest.param(lambda t, load: load * (1 - t / 30) + 500, id="fading gain"),
        pytest.param(lambda t, load: load + np.random.default_rng(0).normal(500, 8, len(t)), id="noise"),
        pytest.param(lambda t, load: np.where(np.arange(len(t)) % 97 == 50, 5000, load), id="spikes"),
        pytest.param(lambda t, load: load * (1 - 0.9 * bump(t, 0.36, 0.12)), id="deep mid-stance dip"),
        pytest.param(lambda t, load: load + 0.25 * PEAK_N * bump(t, 0.9, 0.04), id="scuff in swing"),
    ],
)
def test_heel_strikes_do_not_depend_on_the_sensor(change):
    assert one_cell_strikes(change) == pytest.approx(1 + 1.2 * np.arange(13), abs=0.012)


@pytest.mark.parametrize(
    ("rig", "gait", "errors", "tolerance_s"),
    [
        ("simulated", replace(NORMAL, contact=Contact.FOREFOOT, toe_drag=0.06), None, 0.02),
        ("simulated", EXOSKELETON, InsoleErrors(offset=0.5, drift_per_minute=0.3), 0.03),
        ("moses_12hz", replace(EXOSKELETON, stride_s=2.3, stance_share=0.93), None, 0.06),
        ("moses_12hz", replace(EXOSKELETON, stride_s=8), None, 0.06),
        ("ferroelectret", NORMAL, None, 0.02),
        ("exosuit", NORMAL, None, 0.02),
    ],
)
def test_events_match_the_simulator(rig, gait, errors, tolerance_s):
    recording = simulate(load_rig(rig), 5 + 8 * gait.stride_s, gait=gait, insole_errors=errors)
    for side, foot in analyze(recording).feet.items():
        for kind, found_s in (
            (EventKind.HEEL_STRIKE, foot.heel_strikes_s),
            (EventKind.TOE_OFF, foot.toe_offs_s),
        ):
            true_s = [e.time_s for e in recording.reference_events if e.side is side and e.kind is kind]
            assert len(true_s) >= 6
            assert found_s == pytest.approx(true_s, abs=tolerance_s)


@pytest.mark.parametrize("unit", [LoadUnit.NEWTON, LoadUnit.RAW])
@pytest.mark.parametrize(
    "make",
    [
        pytest.param(lambda random: np.zeros(len(TIMES_S)), id="nothing"),
        pytest.param(lambda random: random.normal(0, 3, len(TIMES_S)), id="noise"),
        pytest.param(
            lambda random: gaussian_filter1d(random.normal(0.5, 1, 6000), 20).round(), id="last bit"
        ),
        pytest.param(lambda random: 350 + 280 * np.sin(2 * TIMES_S), id="weight shifts"),
        pytest.param(lambda random: 350 + gaussian_filter1d(random.normal(0, 400, 6000), 25), id="sway"),
    ],
)
def test_no_steps_without_walking(make, unit):
    random = np.random.default_rng(3)
    analysis = analyze(on_insoles(TIMES_S, {side: make(random) for side in LEGS}, ONE_CELL, unit))
    assert analysis.strides == []
    assert analysis.step_counts == {Side.LEFT: 0, Side.RIGHT: 0}


def test_leaning_on_each_leg_in_turn_is_no_walk():
    left_n = 350 + 170 * np.clip(6 * np.sin(TIMES_S), -1, 1)
    assert analyze(on_insoles(TIMES_S, {Side.LEFT: left_n, Side.RIGHT: 700 - left_n}, ONE_CELL)).strides == []


def test_lifting_one_foot_a_few_times_is_no_walk():
    recording = walk((1.2,) * 3)
    recording.series["right_insole"].values[:] = PEAK_N / 3
    assert analyze(recording).strides == []


def test_weight_shifts_after_a_walk_add_no_steps():
    script = [Activity(Mode.LEVEL, 10), Activity(Mode.STANDING, 15)]
    recording = simulate(load_rig("simulated"), script=script, gait=replace(NORMAL, weight_shift=0.4))
    true_count = sum(event.kind is EventKind.HEEL_STRIKE for event in recording.reference_events)
    assert sum(analyze(recording).step_counts.values()) == true_count
