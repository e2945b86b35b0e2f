"""The ferroelectret model, and the playing of recordings."""

import random
from dataclasses import replace

import numpy as np
import pytest

from exogait_core import EventKind, InputError, Side, load_rig
from exogait_core.layout import load_layout
from exogait_recording.readers import read_recording
from exogait_sim.ferroelectret import LIMIT_V, FerroelectretModel
from exogait_sim.ferroelectret_recording import ferroelectret_recording
from exogait_sim.playback import Playback
from exogait_sim.simulate import simulate
from support.data import DATA, needs_data

RIG = load_rig("simulated")
LEFT = RIG.streams["left_insole"]


def heel_values(heel_n, seconds, rate_hz=500, gain=1.0):
    model = FerroelectretModel(gain, random.Random(0))
    times_s = np.arange(0, seconds, 1 / rate_hz).tolist()
    return np.array([model.read(time_s, (heel_n(time_s), 0, 0, 0)) for time_s in times_s])


def test_a_steady_load_reads_noise_once_its_offset_has_decayed():
    volts = heel_values(lambda time_s: 800 * (time_s > 1), 9)[:, 0]
    assert volts[510:560].mean() == pytest.approx(0.27, abs=0.04)
    assert abs(volts[3500:].mean()) < 0.015
    assert volts[3500:].std() == pytest.approx(0.04, rel=0.1)


def test_the_voltage_follows_the_rate_of_force_and_the_wearer_until_it_clips():
    def first_values(rate_n_s, gain=1.0):
        return heel_values(lambda time_s: rate_n_s * time_s, 0.02, gain=gain)[1:].mean(axis=0)

    usual_v = first_values(10_000)[0]
    assert first_values(-20_000)[0] == pytest.approx(-2 * usual_v, rel=0.05)
    assert first_values(10_000, gain=1.25)[0] == pytest.approx(1.25 * usual_v, rel=0.05)
    assert first_values(10_000)[4] == 0
    assert first_values(100_000)[[0, 4]].tolist() == [LIMIT_V, 1]


def test_after_the_run_in_the_gain_drifts_as_in_the_paper():
    volts = heel_values(lambda time_s: 1700 * (round(time_s * 10) % 10 == 5), 1000, rate_hz=10)[:, 0]
    peaks_v = volts.reshape(-1, 10)[:, 5]
    assert np.polyfit(np.arange(300, 1000), peaks_v[300:], 1)[0] == pytest.approx(0.00061, rel=0.35)


def test_voltages_from_insole_forces_mark_its_events_and_keep_its_gaps():
    source = replace(simulate(RIG, 10), simulated=False)
    source.series[LEFT.name].valid[900:950] = False
    recording = ferroelectret_recording(source)
    series = recording.series["left_ferroelectret"]
    assert recording.simulated
    assert series.valid[series.times_s.searchsorted([8.9, 9.2, 9.6])].tolist() == [True, False, True]
    events = [event for event in recording.reference_events if event.side is Side.LEFT][:-3]
    assert len(events) >= 9
    for event in events:
        near = series.values[np.abs(series.times_s - event.time_s) < 0.03]
        assert (near[:, 0].max() > 1) == (event.kind is EventKind.HEEL_STRIKE)
        assert (near[:, 3].min() < -1.75) == (event.kind is EventKind.TOE_OFF)


def test_uncalibrated_insoles_give_no_voltages():
    with pytest.raises(InputError, match="left_insole: needs cells in newtons"):
        ferroelectret_recording(simulate(load_rig("moses_insoles"), 1))


@needs_data
def test_real_forces_give_about_the_heel_peak_of_the_paper():
    recording = ferroelectret_recording(read_recording(min((DATA / "gaitpdb").glob("GaCo*.txt"))))
    heel_v = recording.series["left_ferroelectret"].values[:30_000, 0]
    assert 1.5 < np.median(heel_v.reshape(-1, 750).max(axis=1)) < 5.5


def test_playback_gives_the_newest_sample_and_nothing_valid_where_there_is_none():
    recording = simulate(RIG, 5)
    series = recording.series[LEFT.name]
    series.times_s += 100
    recording.series["right_insole"].times_s += 100
    series.valid[300] = False
    playback, renamed = Playback(recording), replace(LEFT, name="another_name")
    for time_s in (2.07, 2.079):
        assert playback.sample(renamed, time_s).values == tuple(series.values[207])
    assert [playback.sample(LEFT, time_s).valid for time_s in (2.0, 3.0, 6.0)] == [True, False, False]


def test_playback_refuses_a_stream_that_the_recording_cannot_fill():
    playback = Playback(simulate(RIG, 1))
    with pytest.raises(InputError, match="has 8 cells, where left_insole has 3"):
        playback.sample(replace(LEFT, layout=load_layout("moses_m")), 0)
    with pytest.raises(InputError, match="has no left crutch"):
        playback.sample(load_rig("moses").streams["left_crutch"], 0)
