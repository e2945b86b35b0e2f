import math
from dataclasses import replace

import pytest

from exogait_core.layout import load_layout
from exogait_transport.sensor import Refusal
from support.virtual_rig import Feeder, part_of


def insole(**changes):
    return Feeder.of(part_of("moses", "left_insole", **changes), "left_insole")


def test_moses_cells_follow_the_layouts_order_and_the_gain():
    layout = load_layout("moses_s")
    feed = insole(layout=replace(layout, cells=layout.cells[::-1]), device={"gain": 0.5})
    assert feed((100, 200, 300))[0].values == (150, 100, 50)


@pytest.mark.parametrize("count", [-1, 5000, math.nan, math.inf])
def test_a_cell_outside_its_range_makes_the_sample_invalid(count):
    feed = insole()
    assert [sample.valid for sample in feed((0, 4095, 0), (1, count, 1))] == [True, False]
    assert feed.sensor.faults.counts == {"out_of_range": 1}


def test_zeroing_takes_off_the_pressure_of_the_laces():
    feed = insole()
    feed(*[(40, 0, 300)] * 50)
    feed.sensor.zero()
    assert feed((1040, 500, 290))[0].values == (1000, 500, 0)


def test_zeroing_is_refused_during_a_step():
    feed = insole()
    feed(*[(40 * index, 0, 0) for index in range(50)])
    with pytest.raises(Refusal, match="off the ground"):
        feed.sensor.zero()


def test_the_units_imu_gets_gravity_back_and_has_no_gyro():
    feed = Feeder.of(part_of("moses", "left_foot_imu", "left_insole"), "left_foot_imu")
    toes_down = (math.sqrt(0.5), 0, math.sqrt(0.5), 0)
    good, flipped, unknown = feed((0, 1, 0, *toes_down), (327, 0, 0, *toes_down), (0, 1, 0, 0, 0, 0, 0))
    assert good.values[:6] == pytest.approx((-9.80665, 1, 0, *[math.nan] * 3), nan_ok=True)
    assert (good.valid, flipped.valid, unknown.valid) == (True, False, False)
