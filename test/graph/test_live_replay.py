import os
import signal
import subprocess

import numpy as np
import psutil
import pytest
from rosbags.highlevel import AnyReader

from support.data import DATA, needs_data
from support.results import COMMAND, assert_same_events, event_times, exogait, rows_of
from support.walks import assert_assists_in_swing, heel_strike_f1, write_cut

pytestmark = pytest.mark.live

WALK = DATA / "gaitpdb" / "GaPt03_01.txt"
FRAME_S = 0.0101


@needs_data
def test_a_real_walk_gives_the_offline_result_through_real_processes_and_again_from_its_bag(tmp_path):
    walk = write_cut(WALK, tmp_path / "GaPt03_01.txt", rows=4000)
    live, offline, again = (tmp_path / name for name in ("live", "offline", "again"))

    exogait("replay", walk, "--live", "--speed", 2, "--out", live)
    exogait("replay", walk, "--out", offline)
    exogait("replay", live / "bag", "--out", again)

    assert heel_strike_f1(walk, live) >= 0.95
    assert_assists_in_swing(walk, live)
    assert_same_events(live, offline, FRAME_S)
    assert_same_events(again, offline, FRAME_S)


def test_the_demo_assists_a_simulated_walk_and_says_where_the_files_are(tmp_path):
    said = exogait("demo", "--seconds", 12, "--out", tmp_path)

    assert str(tmp_path / "timeline.csv") in said
    assert "Heel strikes" in said
    assert len(event_times(tmp_path, "left", "heel_strike")) >= 4
    timeline = rows_of(tmp_path / "timeline.csv")
    assert max(float(row["left_assist"]) for row in timeline) > 0
    assert float(timeline[0]["time_s"]) == pytest.approx(0, abs=0.02)
    assert "fault" not in {row["safety"] for row in timeline}
    with AnyReader([tmp_path / "bag"]) as bag:  # with no types but those that the bag embeds
        assert {
            "/rig",
            "/sensors/left_insole",
            "/frame",
            "/gait",
            "/request",
            "/command",
        } <= bag.topics.keys()
        command, _, data = next(bag.messages(bag.topics["/command"].connections))
        assert bag.deserialize(data, command.msgtype).valid_for_s > 0
    exogait("replay", tmp_path / "bag", "--out", tmp_path / "again")
    assert_same_events(tmp_path, tmp_path / "again", FRAME_S)


def test_a_demo_whose_supervisor_is_killed_shows_the_command_expiring(tmp_path):
    arguments = ["demo", "--seconds", "9", "--fault", "kill_supervisor", "--out", tmp_path]
    done = subprocess.run([*COMMAND, *arguments], capture_output=True, text=True, timeout=200)

    assert done.returncode == 0, done.stderr
    assert "The exoskeleton was in its safe state" in done.stderr
    last_second = rows_of(tmp_path / "timeline.csv")[-100:]
    assert {(row["safety"], row["left_force_n"]) for row in last_second} == {("inhibited", "0.0000")}


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL], ids=["ctrl_c", "killed"])
def test_an_interrupted_demo_leaves_a_whole_bag_and_no_process(tmp_path, probe, how):
    arguments = ["demo", "--seconds", "100", "--composed", "--out", str(tmp_path)]
    demo = subprocess.Popen([*COMMAND, *arguments], process_group=0, stdout=subprocess.DEVNULL)
    try:
        bag_file = tmp_path / "bag" / "bag_0.mcap"
        probe.wait_until(lambda: bag_file.exists() and bag_file.stat().st_size > 40_000, "recorded frames")
        nodes = psutil.Process(demo.pid).children(recursive=True)
        os.killpg(demo.pid, how)  # as a terminal does
        status = demo.wait(60)
    finally:
        demo.kill()

    def running(node):
        return node.is_running() and node.status() != psutil.STATUS_ZOMBIE

    assert len(nodes) == 4
    if how is signal.SIGINT:
        assert status == 130
        assert not any(map(running, nodes))
        assert np.all(np.diff([float(row["time_s"]) for row in rows_of(tmp_path / "timeline.csv")]) > 0)
    probe.wait_until(lambda: not any(map(running, nodes)), "the nodes to end")
    with AnyReader([tmp_path / "bag"]) as bag:
        assert bag.topics["/sensors/left_insole"].msgcount > 20
