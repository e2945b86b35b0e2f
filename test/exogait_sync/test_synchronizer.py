import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exogait_core import Rig, Sample, Segment, Side, Stream, StreamKind, StreamStatus
from exogait_core.layout import Cell, Layout, Zone
from exogait_core.recording import Recording, Series
from exogait_sync.offline import frames_of
from exogait_sync.synchronizer import Synchronizer

ONE_CELL = Layout("one", (Cell("foot", Zone.WHOLE),))
LEFT = Stream("left", StreamKind.INSOLE, 100.0, Side.LEFT, layout=ONE_CELL)
RIGHT = Stream("right", StreamKind.INSOLE, 100.0, Side.RIGHT, layout=ONE_CELL)
CRUTCH = Stream("crutch", StreamKind.CRUTCH, 8.0, Side.LEFT)
RIG = Rig.of("test", LEFT, RIGHT, CRUTCH)


class Bench:
    """Feeds a synchronizer on a clock of its own, and keeps the frames."""

    def __init__(self, rig=RIG):
        self.sync = Synchronizer(rig)
        self.now_s = 1000.0
        self.frames = []

    def send(self, name, time_s, value=1.0):
        values = (value,) * len(self.sync.queues[name].stream.channels)
        self.sync.push(name, [Sample(time_s, values)], self.now_s)
        self.wait(0.0)

    def wait(self, seconds):
        end_s = self.now_s + seconds
        while (due_s := max(self.now_s, self.sync.due_s)) <= end_s:
            self.now_s = due_s
            self.frames.append(self.sync.step(due_s))
        self.now_s = end_s

    def walk(self, start_s, count, names=("left", "right")):
        for index in range(count):
            for name in names:
                self.send(name, start_s + index / 100)
            self.wait(0.01)

    def status(self, name):
        return self.frames[-1].readings[name].status


@pytest.fixture
def bench():
    bench = Bench()
    bench.walk(10.0, 100)
    return bench


def test_a_frame_is_emitted_the_moment_the_pacing_streams_have_arrived(bench):
    bench.send("left", 11.0)
    assert len(bench.frames) == 100
    bench.send("right", 11.002)
    frame = bench.frames[100]
    assert frame.time_s == 11.002
    assert frame.readings["left"].age_s == pytest.approx(0.002)
    assert frame.readings["crutch"].status is StreamStatus.NEVER


def test_a_missing_stream_delays_a_frame_until_the_deadline_only(bench):
    bench.send("left", 11.0)
    bench.wait(0.014)
    assert len(bench.frames) == 100
    bench.wait(0.002)
    held = bench.frames[100].readings["right"]
    assert (held.status, held.new, held.latest.time_s) == (StreamStatus.VALID, (), 10.99)


def test_a_straggler_after_a_silence_does_not_stretch_the_gap_between_frames(bench):
    bench.wait(0.045)
    bench.send("left", 11.045)
    bench.wait(0.006)
    assert bench.frames[100].time_s == 11.045


def test_a_silent_stream_goes_stale_is_no_longer_awaited_and_may_return(bench):
    bench.walk(11.0, 30, names=["left"])
    assert bench.status("right") is StreamStatus.STALE
    assert len(bench.frames) == 130
    bench.walk(11.3, 5)
    assert bench.status("right") is StreamStatus.VALID


def test_one_of_three_pacing_streams_may_fall_silent():
    bench = Bench(Rig.of("test", LEFT, RIGHT, Stream("imu", StreamKind.IMU, 100.0, segment=Segment.WAIST)))
    bench.walk(10.0, 10, names=["left", "right", "imu"])
    bench.walk(10.1, 20, names=["left", "imu"])
    assert (len(bench.frames), bench.status("right")) == (30, StreamStatus.STALE)


def test_frames_go_on_when_every_stream_is_silent(bench):
    bench.wait(1.0)
    assert bench.frames[-1].time_s == pytest.approx(12.0, abs=0.02)
    assert bench.status("left") is bench.status("right") is StreamStatus.STALE


def test_frames_go_on_when_only_a_slow_stream_ever_arrives():
    bench = Bench()
    bench.send("crutch", 5.0)
    bench.wait(0.1)
    assert (bench.status("crutch"), bench.status("left")) == (StreamStatus.VALID, StreamStatus.NEVER)


def test_a_slow_stream_is_held_within_its_own_timeout(bench):
    bench.send("crutch", 10.995)
    bench.walk(11.0, 40)
    assert bench.status("crutch") is StreamStatus.VALID
    bench.walk(11.4, 10)
    assert bench.status("crutch") is StreamStatus.STALE


def test_a_slow_stream_may_trail_the_frames_by_more_than_a_clock_jump():
    bench = Bench(Rig.of("test", LEFT, RIGHT, Stream("crutch", StreamKind.CRUTCH, 1.0, Side.LEFT)))
    bench.walk(10.0, 100)
    bench.send("crutch", 10.1)
    bench.walk(11.0, 1)
    assert bench.status("crutch") is StreamStatus.VALID


def test_duplicates_and_late_samples_are_dropped_and_counted(bench):
    bench.send("left", 10.99, value=7.0)
    bench.send("left", 10.9, value=7.0)
    bench.walk(11.0, 1)
    assert [sample.values for sample in bench.frames[-1].readings["left"].new] == [(1.0,)]
    counts = bench.sync.queues["left"].counts
    assert (counts["duplicate"], counts["late"]) == (1, 1)


def test_samples_that_overtook_each_other_are_put_in_order(bench):
    for name, time_s in [("left", 11.01), ("left", 11.0), ("right", 11.0), ("right", 11.01)]:
        bench.send(name, time_s)
    assert [frame.readings["left"].latest.time_s for frame in bench.frames[100:]] == [11.0, 11.01]


@pytest.mark.parametrize("values", [(math.nan,), (math.inf,), (1.0, 2.0), ()])
def test_a_sample_that_cannot_be_used_is_invalid(bench, values):
    bench.sync.push("left", [Sample(11.0, values)], bench.now_s)
    bench.send("right", 11.0)
    assert bench.status("left") is StreamStatus.INVALID
    assert bench.frames[-1].readings["left"].usable is None


@pytest.mark.parametrize("start_s", [0.0, 500.0])
def test_a_clock_jump_starts_a_new_epoch_and_loses_no_sample(bench, start_s):
    bench.walk(start_s, 10)
    after = bench.frames[100:]
    assert {frame.epoch for frame in after} == {1}
    assert [frame.time_s for frame in after] == pytest.approx([start_s + index / 100 for index in range(10)])


def test_a_jump_is_followed_though_one_pacing_stream_is_dead(bench):
    bench.walk(0.0, 40, names=["left"])
    assert bench.frames[-1].epoch == 1
    assert bench.status("left") is StreamStatus.VALID


@pytest.mark.parametrize("stray_s", [0.0, 1e6, math.nan])
def test_stray_stamps_from_one_stream_are_no_jump(bench, stray_s):
    for index in range(5):
        bench.send("left", stray_s + index / 100)
    bench.walk(11.0, 10)
    assert (bench.frames[-1].epoch, bench.frames[-1].time_s) == (0, 11.09)


def test_a_source_that_paused_is_followed_when_it_resumes(bench):
    bench.wait(3.0)
    bench.walk(11.0, 10)
    assert (bench.frames[-1].epoch, bench.status("left")) == (1, StreamStatus.VALID)


def test_a_backlog_gives_the_frames_that_timely_samples_would(bench):
    bench.now_s += 1.0  # the node was not scheduled
    for name in ("left", "right"):
        for index in range(100):
            bench.sync.push(name, [Sample(11.0 + index / 100, (1.0,))], bench.now_s)
    bench.wait(0.0)
    timely = Bench()
    timely.walk(10.0, 200)
    assert bench.frames == timely.frames


def test_memory_is_bounded_when_nothing_is_taken():
    sync = Synchronizer(RIG)

    def flood(start):
        for index in range(start, start + 3000):
            sync.push("crutch", [Sample(index / 1e5, (1.0,) * 7)], 0.0)
            sync.push("crutch", [Sample(1e6 + index, (1.0,) * 7)], 0.0)
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        assert flood(3000) > 0.9 * flood(6000)
    finally:
        tracemalloc.stop()


@given(
    st.lists(st.tuples(st.sampled_from(list(RIG.streams)), st.floats(0, 2) | st.floats(), st.floats(0, 0.1)))
)
def test_whatever_arrives_frames_are_ordered_and_hold_nothing_from_their_future(messages):
    bench = Bench()
    bench.walk(1.0, 2)
    for name, time_s, pause_s in messages:
        bench.send(name, time_s)
        bench.wait(pause_s)
    for before, frame in zip(bench.frames, bench.frames[1:], strict=False):
        assert (frame.epoch, frame.time_s) > (before.epoch, before.time_s)
        for reading in frame.readings.values():
            assert all(sample.time_s <= frame.time_s for sample in reading.new)


def recording_of(rig, times_s):
    series = {
        name: Series(times_s, np.ones((len(times_s), len(stream.channels))), np.ones(len(times_s), bool))
        for name, stream in rig.streams.items()
    }
    return Recording("test", rig, series)


def test_ferroelectret_samples_come_five_to_a_frame():
    rig = Rig.of("test", Stream("left", StreamKind.FERROELECTRET, 500.0, Side.LEFT))
    frames = list(frames_of(recording_of(rig, np.arange(503) / 500)))
    assert [len(frame.readings["left"].new) for frame in frames] == [5] * 100 + [3]


def test_a_gap_in_a_recording_shows_as_stale_frames_but_a_long_one_is_not_filled():
    times_s = np.concatenate([np.arange(100) / 100, 86400 + np.arange(100) / 100])
    frames = list(frames_of(recording_of(Rig.of("test", LEFT, RIGHT), times_s)))
    stale = [frame.time_s for frame in frames if frame.readings["left"].status is StreamStatus.STALE]
    assert stale[0] == pytest.approx(1.12, abs=0.011)
    assert len(frames) < 2000
    assert frames[-1].time_s == pytest.approx(86400.99)
