"""That the benchmark measures what it says. Its speeds are not judged here."""

import pytest

from exogait_bringup.bench import offline, rigs
from exogait_bringup.bench.live import Measurement
from exogait_bringup.bench.targets import judge
from exogait_core import load_rig


@pytest.mark.live
def test_every_timed_message_is_answered_or_counted_as_lost():
    relay, graph = Measurement(), Measurement()
    relay.add_relay_round(1.5)
    graph.add_graph_round(load_rig("simulated"), 1.5, composed=True)

    for summary, sent in ((relay.summary(), 300), (graph.summary(), 150)):
        assert summary["frames_answered"] + summary["frames_lost"] == pytest.approx(sent, rel=0.3)
        assert 0 < summary["p50_ms"] <= summary["p99_ms"]
        assert summary["cpu_cores"] > 0
    assert relay.summary()["memory_mb"] > 2 * graph.summary()["memory_mb"]  # five processes against one


def test_the_offline_measurements_run_on_their_rigs():
    assert offline.replay_times_real_time(rigs.six_streams(), 1.0) > 0
    assert offline.svm_lstm_step(rigs.without_devices("exosuit"), 1.0)["step_ms"] > 0
    fuzzy = offline.fuzzy_step(load_rig("simulated"), 1.0)
    assert fuzzy["times_faster"] == pytest.approx(fuzzy["scikit_fuzzy_ms"] / fuzzy["step_ms"], rel=0.05)


def test_a_missed_target_is_reported_as_missed():
    def figures(scale):
        return {"p50_ms": scale, "p99_ms": scale, "cpu_cores": scale / 2, "memory_mb": 90, "frames_lost": 0}

    results = {
        "relay": figures(2.0),
        "separate": figures(3.0),
        **dict.fromkeys(("composed", "five_imus", "ferroelectrets"), figures(0.8)),
        "offline": {"two_insoles": 49},
        "fuzzy": {"times_faster": 300},
        "svm_lstm": {"step_ms": 0.3},
    }
    missed = {target["name"]: target["value"] for target in judge(results) if not target["met"]}
    assert missed == {"separate p50 / relay": 1.5, "offline replay, two_insoles / real time": 49}
