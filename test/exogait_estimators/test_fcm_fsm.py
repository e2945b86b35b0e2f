import json
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from skfuzzy.cluster import cmeans_predict

from exogait_bringup.cli import run
from exogait_core import EventKind, InputError, Mode, Phase, Side, load_rig
from exogait_estimators.fcm_fsm.centred import centred_events, centred_phases
from exogait_estimators.fcm_fsm.machine import PhaseMachine, memberships
from exogait_estimators.fcm_fsm.model import DEFAULT_MODEL, STATES, load_model, model_to_text, name_clusters
from exogait_estimators.fcm_fsm.training import train
from exogait_sim.gaits import EXOSKELETON, Activity
from exogait_sim.simulate import simulate
from support.gaitpdb_file import write_walk
from support.scored import events_of, figures_of, states_of

IC, LR, MST, TST, SWING = STATES
MODEL = load_model(None)


def transitions(*held):
    """While the centre of each state is held for its number of samples."""
    machine = PhaseMachine(MODEL, 0.05, 0.85)
    points = [MODEL.centres[state] for state, count in held for _ in range(count)]
    return list(filter(None, (machine.step(index / 100, point, 0.0) for index, point in enumerate(points))))


def test_memberships_agree_with_scikit_fuzzy():
    centres, points = list(MODEL.centres.values()), np.random.default_rng(0).random((20, 3))
    expected = cmeans_predict(points.T, np.array(centres), 2, 1e-9, 10, seed=0)[0].T
    assert np.array([memberships(point, centres) for point in points]) == pytest.approx(expected)


@pytest.mark.parametrize(
    "centres",
    [
        [(0.8, 0.1, 0.1), (0.6, 0.4, 0.3), (0.2, 0.7, 0.6), (0.05, 0.2, 0.8), (0.02, 0.02, 0.05)],
        [(0.3, 0.0, 0.0), (0.5, 0.0, 0.0), (0.7, 0.0, 0.0), (0.9, 0.0, 0.0), (0.0, 0.0, 0.0)],
    ],
)
def test_clusters_are_named_from_heel_to_toe_in_whatever_order_they_come(centres):
    assert name_clusters(centres[2:] + centres[1::-1]) == dict(zip(STATES, centres, strict=True))


def test_the_machine_skips_phases_but_never_goes_back():
    found = transitions(*[(state, 20) for state in (MST, IC, SWING, LR, TST, MST, SWING, TST)])
    assert [each.phase for each in found] == [MST, SWING, LR, TST, SWING, TST]
    off, strike = EventKind.TOE_OFF, EventKind.HEEL_STRIKE
    assert [each.event for each in found] == [None, off, strike, None, off, strike]


def test_the_vote_passes_over_stray_samples():
    assert [each.phase for each in transitions((LR, 20), (SWING, 2), (LR, 20))] == [LR]


def test_the_centred_form_walks_through_the_phases_in_order():
    walk = simulate(load_rig("simulated"), 12)
    phases = [each.phase for each in centred_phases(walk)[Side.LEFT]]
    assert set(phases) >= {IC, TST, SWING}
    assert all(a is SWING or STATES.index(a) < STATES.index(b) for a, b in pairwise(phases))
    strikes = figures_of(walk, centred_events(walk))["heel_strike"]
    assert strikes["f1"] == 1
    assert strikes["mae_ms"] < 20


@pytest.mark.parametrize("own_model", [False, True])
def test_strides_are_found_when_the_forefoot_carries_no_load(own_model, tmp_path):
    walk = simulate(load_rig("moses_insoles"), 45, gait=EXOSKELETON)
    path = tmp_path / "own.json"
    path.write_text(model_to_text(train([walk]) if own_model else MODEL))
    figures = figures_of(walk, events_of(states_of("fcm_fsm", walk, path)), 0.25)
    assert figures["heel_strike"]["f1"] == figures["toe_off"]["f1"] == 1


def test_train_writes_a_repeatable_model_that_works_on_another_walk_and_never_overwrites(tmp_path, capsys):
    write_walk(tmp_path / "GaCo01_01.txt", 12)
    command = ["train", "fcm", str(tmp_path / "GaCo01_01.txt"), "--credit", "our lab", "--out"]
    first, second = tmp_path / "a.json", tmp_path / "b.json"
    assert [run([*command, str(path)]) for path in (first, second, first)] == [0, 0, 2]
    assert "already holds a.json" in capsys.readouterr().err
    assert first.read_text() == second.read_text()
    model = load_model(first)
    assert (model.trained_on.people, model.trained_on.credit) == (("GaCo01",), "our lab")
    assert model.centres != MODEL.centres
    other = write_walk(tmp_path / "other.txt", 10, seed=1)
    states = states_of("fcm_fsm", other, first)
    assert figures_of(other, events_of(states))["heel_strike"]["f1"] == 1
    assert {state.left.phase for state in states} - {Phase.UNKNOWN} == set(STATES)


@pytest.mark.parametrize(
    ("mode", "cause"), [(Mode.STANDING, "no whole stride"), (Mode.LEVEL, "needs 6 strides")]
)
def test_too_little_walking_is_refused_for_training(mode, cause):
    with pytest.raises(InputError, match=cause):
        train([simulate(load_rig("simulated"), script=[Activity(mode, 3.5)])])


def test_the_shipped_model_names_its_real_data_and_their_licence():
    assert not MODEL.trained_on.simulated
    assert "ODC-By" in MODEL.trained_on.credit


SHIPPED = json.loads(DEFAULT_MODEL.read_text())


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\x80\x04\x95pickle", "not JSON text"),
        (b'{"estimator": "fcm', "line 1: not valid JSON"),
        (b"[]", "is not fcm_fsm"),
        (SHIPPED | {"version": 2}, "reads up to 1"),
        (SHIPPED | {"centres": {"swing": [0, 0, 0]}}, "expected one each"),
        (SHIPPED | {"centres": SHIPPED["centres"] | {"swing": [1, 1, 1]}}, "least load"),
        (SHIPPED | {"centres": SHIPPED["centres"] | {"swing": [0, float("nan"), 0]}}, "finite number"),
    ],
)
def test_a_broken_model_file_is_refused(content, cause, tmp_path):
    path = tmp_path / "model.json"
    path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
    with pytest.raises(InputError, match=f"model.json: .*{cause}"):
        load_model(path)


def test_an_insole_with_one_zone_is_refused():
    walk = simulate(load_rig("simulated"), 0.1)
    stream = walk.rig.streams["left_insole"]
    heel_only = replace(stream, layout=replace(stream.layout, cells=stream.layout.cells[:2]))
    with pytest.raises(InputError, match="not only in heel"):
        states_of("fcm_fsm", replace(walk, rig=replace(walk.rig, streams={stream.name: heel_only})))
