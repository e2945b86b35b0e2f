import random
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exogait_transport.faults import Faults
from exogait_transport.link import Backoff
from exogait_transport.timeline import Timeline
from exogait_transport.wire import Packet

HOST_S = 5000.0


class Unit:
    """Sends a packet every 10 ms whose one value is its true time on the host's clock."""

    def __init__(self, clock_s=0.0, drift=0.0):
        self.faults = Faults()
        self.timeline = Timeline(100, self.faults)
        self.time_s, self.clock_s, self.drift, self.sequence = HOST_S, clock_s, drift, 65500

    def packet(self):
        self.time_s += 0.01
        self.clock_s += 0.01 * (1 + self.drift)
        self.sequence = (self.sequence + 1) % 2**16
        return Packet(0, [(self.time_s,)], round(self.clock_s * 1e6) % 2**32, sequence=self.sequence)

    def errors_s(self, *packets, delay_s=0.0):
        return [time_s - true_s for time_s, (true_s,) in self.timeline.place(packets, self.time_s + delay_s)]

    def run(self, seconds, delay_s=lambda: 0.0):
        ticks = range(round(100 * seconds))
        return [error for _ in ticks for error in self.errors_s(self.packet(), delay_s=delay_s())]


@pytest.mark.parametrize("drift", [0.0, 80e-6, -80e-6, 0.005, -0.005])
def test_offset_and_drift_are_found_through_jitter_and_a_wrap(drift):
    unit, rng = Unit(clock_s=2**32 / 1e6 - 40, drift=drift), random.Random(1)
    errors_s = unit.run(70, lambda: 0.002 + rng.expovariate(1 / 0.005))
    assert len(errors_s) == 7000
    assert errors_s[1500:] == pytest.approx([0.002] * 5500, abs=0.001)
    assert -unit.timeline.clock.drift == pytest.approx(drift, abs=40e-6)
    assert not unit.faults.counts


def test_packets_that_waited_keep_their_true_times():
    unit = Unit()
    unit.run(3)
    waited = [unit.packet() for _ in range(150)]
    errors_s = [error for packet in waited for error in unit.errors_s(packet)]
    assert errors_s == pytest.approx([0.0] * 150, abs=1e-4)
    assert unit.faults.counts == {"delayed_packets": pytest.approx(100, abs=1)}


@pytest.mark.parametrize(("uptime_s", "off_s"), [(100.0, 2.0), (100.0, 0.0), (3000.0, 2.0), (0.0, 2.0)])
def test_a_reboot_starts_a_new_timeline(uptime_s, off_s):
    unit = Unit(clock_s=uptime_s)
    unit.run(0.3)
    unit.time_s, unit.clock_s, unit.sequence = unit.time_s + off_s, 0.0, 0
    assert unit.run(1) == pytest.approx([0.0] * 99, abs=1e-4)
    assert unit.faults.counts == {"reboots": 1, "off_clock_packets": 1}


def test_one_very_late_packet_is_not_taken_for_fresh():
    unit = Unit()
    old = unit.packet()
    unit.run(2)
    assert unit.errors_s(old) == []
    assert unit.run(0.1) == pytest.approx([0.0] * 10, abs=1e-4)
    assert "reboots" not in unit.faults.counts


def test_lost_reordered_and_repeated_packets_are_told_apart():
    unit = Unit()
    unit.run(0.33)  # the sequence number wraps among these
    first, _lost, _lost_too, overtaken, fifth, sixth = (unit.packet() for _ in range(6))
    assert len(unit.errors_s(first, fifth, overtaken, fifth, sixth)) == 3
    assert unit.faults.counts == {"lost_packets": 2, "reordered_packets": 1, "repeated_packets": 1}


def test_a_burst_of_lines_without_times_is_spread_back_from_its_arrival():
    timeline, line = Timeline(100, Faults()), Packet(0, [(1.0,)])
    assert [t for t, _ in timeline.place([line] * 3, 10.0)] == pytest.approx([9.98, 9.99, 10.0])
    assert [t for t, _ in timeline.place([line] * 2, 10.01)] == pytest.approx([10.005, 10.01])


@given(st.lists(st.tuples(st.none() | st.integers(0, 2**32 - 1) | st.integers(0, 10**7), st.floats(0, 2))))
def test_times_rise_and_never_lie_ahead_whatever_the_device_says(arrivals):
    timeline, now_s, times_s = Timeline(100, Faults()), 0.0, []
    for ticks, wait_s in arrivals:
        now_s += wait_s
        times_s += [time_s for time_s, _ in timeline.place([Packet(0, [(0.0,)], ticks)], now_s)]
        assert times_s[-1] < now_s + 0.01
    assert all(earlier < later for earlier, later in pairwise(times_s))


def test_retries_slow_down_to_a_limit_and_start_over_after_success():
    backoff = Backoff()
    waits_s = [backoff.next_s() for _ in range(12)]
    assert waits_s[:6] == sorted(waits_s[:6])
    assert 2 < waits_s[-1] <= 3
    backoff.reset()
    assert backoff.next_s() <= 0.05
