import math

import pytest

from exogait_transport.sensor import Refusal
from support.virtual_rig import Feeder, part_of

REST = (512,) * 4


def insole(**device):
    return Feeder.of(part_of("ferroelectret", "left_ferroelectret", device=device), "left_ferroelectret")


def test_counts_become_volts_about_the_rest_and_both_rails_are_flagged():
    (sample,) = insole(max_count=4095, rest_count=1000, volts_per_count=0.002)((1500, 0, 1000, 4095))
    assert sample.values == pytest.approx((1, -2, 0, 6.19, 0b1010, 0))


def test_a_trigger_that_is_high_from_the_start_is_no_edge():
    samples = insole()(*[(*REST, level) for level in (1, 1, 0, 0, 1)])
    assert [sample.values[5] for sample in samples] == [0, 0, -1, 0, 1]


@pytest.mark.parametrize("count", [-1, 1024, math.nan])
def test_a_count_that_the_converter_cannot_give_is_invalid(count):
    assert not insole()((512, count, 512, 512))[0].valid


def test_a_channel_off_its_rest_is_named_and_zeroing_mends_it():
    feed = insole()
    feed(*[(512, 512, 512, 320)] * 20)
    assert "toe_v rests at -3.0 V" in feed.sensor.warning()
    feed.sensor.zero()
    assert feed((512, 512, 512, 320))[0].values[:4] == (0, 0, 0, 0)


def test_zeroing_is_refused_while_walking():
    feed = insole()
    feed(*[(512 + 100 * math.sin(index / 40), *REST[1:]) for index in range(500)])
    with pytest.raises(Refusal, match="stand still"):
        feed.sensor.zero()
