"""The default estimator on real recordings: a few, cut short. `exogait evaluate` scores them all."""

import numpy as np
import pytest

from exogait_analysis.evaluation.reference import reference_of
from exogait_analysis.evaluation.scoring import Answers, Scope, Scorer
from exogait_core import EventKind, Mode, Phase, Side
from exogait_core.samples import LEGS
from exogait_recording.readers import read_recording
from support.data import DATA, needs_data
from support.estimating import estimate, thinned, times_of
from support.scored import events_of

pytestmark = needs_data


def scored(path, start_s, end_s, scope=Scope.STEADY):
    recording = thinned(read_recording(DATA / path), lambda times_s: (start_s <= times_s) & (times_s < end_s))
    reference = reference_of(recording)
    # A recording that is cut in mid-walk needs a few strides to be calibrated.
    scored_s = (start_s + 8 if start_s else 0, end_s - 0.2)
    states = estimate(recording)
    answers = Answers(
        events_of(states),
        np.array([state.frame.time_s for state in states]),
        {side: np.array([state.leg(side).cycle for state in states]) for side in LEGS},
    )
    return Scorer(reference, scored_s, 0.1).score(answers)[scope].figures()


@pytest.mark.parametrize(
    ("record", "start_s"),
    [
        pytest.param("park5", 85, id="drifting"),
        pytest.param("als5", 40, id="load creeps up before the heel strikes"),
        pytest.param("hunt5", 20, id="ripple in swing"),
        pytest.param("als7", 40, id="swings of both feet overlap"),
    ],
)
def test_events_agree_with_the_published_series(record, start_s):
    figures = scored(f"gaitndd/{record}.hea", start_s, start_s + 45)
    strikes, offs = figures[EventKind.HEEL_STRIKE], figures[EventKind.TOE_OFF]
    assert strikes["matched"] >= 15
    assert min(strikes["f1"], offs["f1"]) >= 0.96
    assert max(strikes["mae_ms"], offs["mae_ms"]) <= 20
    assert strikes["delay_median_ms"] <= 25


@pytest.mark.parametrize("walk", ["GaCo10_01", "SiPt25_01"])
def test_the_cycle_position_is_known_and_close(walk):
    cycle = scored(f"gaitpdb/{walk}.txt", 0, 60)["cycle"]
    assert cycle["known_percent"] >= 97
    assert cycle["rmse_percent"] <= 2.0


def test_heel_strikes_of_a_shuffling_walk_are_found_through_its_turns():
    assert scored("gaitpdb/GaPt03_01.txt", 0, 120, Scope.ALL)[EventKind.HEEL_STRIKE]["f1"] >= 0.95


def test_a_foot_whose_load_dips_in_mid_stance_is_calibrated_and_steps_once_a_stride():
    walk = thinned(
        read_recording(DATA / "gaitndd/hunt1.hea"), lambda times_s: (times_s > 55) & (times_s < 85)
    )
    events = events_of(estimate(walk))
    left_s, right_s = (times_of(events, side, EventKind.HEEL_STRIKE, 60) for side in LEGS)
    assert len(left_s) > 25
    assert np.histogram(right_s, left_s)[0].tolist() == [1] * (len(left_s) - 1)


def test_moticons_own_events_are_found():
    figures = scored("moticon/230927_102114.txt", 0, 60, Scope.ALL)
    assert figures[EventKind.HEEL_STRIKE]["recall"] == figures[EventKind.TOE_OFF]["recall"] == 1


def test_a_foot_that_takes_the_weight_while_the_other_steps_takes_no_step():
    states = estimate(
        thinned(read_recording(DATA / "loadsol/test_poussee_1.txt"), lambda times_s: times_s < 30)
    )
    assert {event.side for event in events_of(states) if event.time_s > 7} == {Side.RIGHT}
    at_rest = [
        state for state in states if state.frame.time_s > 22 and state.frame.readings["left_insole"].usable
    ]
    assert {(state.mode, state.left.phase) for state in at_rest} == {(Mode.STANDING, Phase.STANCE)}
