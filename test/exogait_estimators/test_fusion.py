"""Fusion on simulated walks, whose true events are known."""

import math
from dataclasses import replace
from functools import cache
from itertools import groupby

import numpy as np
import pytest

from exogait_core import SWING_PHASES, EventKind, Mode, Phase, Rig, Segment, Side, StreamKind, load_rig
from exogait_core.gait import PHASE_ORDER
from exogait_core.layout import Cell, Layout, Zone
from exogait_sim.gaits import EXOSKELETON, NORMAL
from support.estimating import (
    WALK_START_S,
    assert_finds,
    changed,
    estimate,
    rig_of,
    simulated_walk,
    times_of,
    usual_walk,
)
from support.scored import events_of

LEFT = ["left_insole"]
FAILURES = {
    "invalid": lambda values, failed: np.where(failed, math.nan, values),
    "zero": lambda values, failed: values * ~failed,
    "stuck": lambda values, failed: np.where(failed, values[failed.argmax()], values),
}


@cache
def walk_with_foot_imus():
    keep = lambda stream: stream.segment in (None, Segment.FOOT)  # noqa: E731
    return simulated_walk(rig_of("simulated", "exosuit", rate_hz=100, keep=keep), strides=10)


def left_times_s(walk, kind):
    return times_of(walk.reference_events, Side.LEFT, kind)


def between(states, start_s, end_s):
    found = [state for state in states if start_s <= state.frame.time_s < end_s]
    assert found
    return found


@pytest.mark.parametrize("rig", ["simulated", "ferroelectret", "exosuit"])
def test_each_kind_of_sensor_is_enough(rig):
    walk = usual_walk(rig)
    assert_finds(estimate(walk), walk.reference_events, within_s=0.04, after_s=WALK_START_S + 1.5)


def test_thigh_imus_add_hip_max():
    walk = usual_walk("exosuit")
    assert_finds(estimate(walk), walk.reference_events, within_s=0.04, kinds=[EventKind.HIP_MAX])


def test_moses_stands_walks_and_stands_with_imus_that_have_no_gyro():
    walk = simulated_walk(load_rig("moses_12hz"), EXOSKELETON, strides=4)
    states = estimate(walk)
    assert_finds(states, walk.reference_events, within_s=0.06)
    assert [mode for mode, _ in groupby(state.mode for state in states)] == [
        Mode.STANDING,
        Mode.WALKING,
        Mode.STANDING,
    ]
    assert min(min(state.left.confidence, state.right.confidence) for state in states) >= 0.5


def test_a_stride_passes_through_the_eight_phases_in_order():
    walk = usual_walk("simulated")
    strikes_s = left_times_s(walk, EventKind.HEEL_STRIKE)
    states = between(estimate(walk), strikes_s[2] + 0.03, strikes_s[5])
    assert tuple(phase for phase, _ in groupby(state.left.phase for state in states)) == 3 * PHASE_ORDER


def test_an_insole_without_zones_tells_only_stance_and_swing():
    layout = Layout("plain", (Cell("all", Zone.WHOLE),))
    rig = Rig.of("rig", *(replace(stream, layout=layout) for stream in rig_of("simulated").streams.values()))
    assert {state.left.phase for state in estimate(simulated_walk(rig, strides=3))} == {
        Phase.STANCE,
        Phase.SWING,
    }


@pytest.mark.parametrize("share", np.arange(0, 1, 0.2))
def test_the_imu_takes_over_from_a_lost_insole_and_hands_back(share):
    walk = walk_with_foot_imus()
    lost_s = left_times_s(walk, EventKind.HEEL_STRIKE)[3] + share * NORMAL.stride_s
    states = estimate(
        changed(walk, lambda t, v: FAILURES["invalid"](v, (lost_s < t) & (t < lost_s + 3)), LEFT)
    )
    assert_finds(states, walk.reference_events, within_s=0.04)
    assert all(state.left.confidence >= 0.5 for state in between(states, lost_s, lost_s + 4))


@pytest.mark.parametrize(("failure", "share"), [("zero", 0.3), ("zero", 0.8), ("stuck", 0.3)])
def test_the_imu_takes_over_from_an_insole_that_lies(failure, share):
    walk = walk_with_foot_imus()
    failed_s = left_times_s(walk, EventKind.HEEL_STRIKE)[3] + share * NORMAL.stride_s
    states = estimate(changed(walk, lambda t, v: FAILURES[failure](v, t > failed_s), LEFT))
    assert_finds(states, walk.reference_events, within_s=0.04, after_s=failed_s + 2 * NORMAL.stride_s)


@pytest.mark.parametrize("failure", FAILURES)
@pytest.mark.parametrize("share", [0.3, 0.8], ids=["in stance", "in swing"])
def test_a_failed_insole_with_no_backup_loses_trust_and_spares_the_other_leg(failure, share):
    walk = usual_walk("simulated")
    strikes_s = left_times_s(walk, EventKind.HEEL_STRIKE)
    failed_s = strikes_s[2] + share * NORMAL.stride_s
    states = estimate(changed(walk, lambda t, v: FAILURES[failure](v, t > failed_s), LEFT))
    for state in between(states, failed_s + 1.5, strikes_s[-1]):
        assert state.left.confidence < 0.5
        assert state.left.phase not in SWING_PHASES
        assert state.right.confidence == 1
    found_s, true_s = (
        times_of(events, Side.RIGHT, EventKind.HEEL_STRIKE, failed_s + 1.5)
        for events in (events_of(states), walk.reference_events)
    )
    assert found_s == pytest.approx(true_s, abs=0.02)


def test_load_that_passes_between_the_cells_in_mid_stance_is_no_swing():
    walk = usual_walk("simulated")
    middles_s = left_times_s(walk, EventKind.HEEL_STRIKE)[1:-1] + 0.35

    def unload(times_s, values):
        return values * np.clip((np.abs(times_s - middles_s).min(axis=1, keepdims=True) - 0.08) / 0.06, 0, 1)

    gappy = changed(walk, unload, LEFT)
    assert len(events_of(estimate(gappy, "contact"))) > len(events_of(estimate(walk, "contact")))
    assert_finds(estimate(gappy), walk.reference_events, within_s=0.02)


def test_an_insole_that_only_feels_the_heel_has_its_toe_off_after_the_other_foot_lands():
    walk = usual_walk("simulated")
    strikes_s = left_times_s(walk, EventKind.HEEL_STRIKE)[1:-1]

    def end_early(times_s, values):
        fades = [np.interp(times_s - at_s, [0.25, 0.35, 0.9, 0.91], [1, 0, 0, 1]) for at_s in strikes_s]
        return values * np.prod(fades, axis=0)

    assert_finds(estimate(changed(walk, end_early, LEFT)), walk.reference_events, within_s=0.06)


def test_one_insole_alone_gives_its_leg():
    keep = lambda stream: stream.side is Side.LEFT and stream.kind is StreamKind.INSOLE  # noqa: E731
    walk = simulated_walk(rig_of("simulated", keep=keep), strides=5)
    strikes_s = left_times_s(walk, EventKind.HEEL_STRIKE)
    for state in between(estimate(walk), strikes_s[2] + 0.05, strikes_s[3]):
        assert state.left.cycle == pytest.approx((state.frame.time_s - strikes_s[2]) / 1.1, abs=0.06)
        assert state.right.phase is Phase.UNKNOWN
