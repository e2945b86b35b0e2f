import math

import pytest

from exogait_transport.sensor import Refusal
from support.virtual_rig import Feeder, part_of

G = 9.80665
AT_REST = (0.0, 0.0, G, 0.0, 0.0, 0.0)


def imu(mounting_rpy_deg=(0.0, 0.0, 0.0), **device):
    rig = part_of("exosuit", "waist_imu", device=device, mounting_rpy_deg=mounting_rpy_deg)
    return Feeder.of(rig, "waist_imu")


def test_g_and_degrees_become_si_and_a_missing_orientation_is_nan():
    (sample,) = imu(accel_scale=G, gyro_scale=math.radians(1))((0, 0, 1, 90, 0, 0))
    assert sample.values == pytest.approx((0, 0, G, math.pi / 2, 0, 0, *[math.nan] * 4), nan_ok=True)


def test_an_upside_down_sensor_is_turned_into_the_bodys_axes():
    feed = imu((180.0, 0.0, 0.0), quaternion_scale=1 / 16384)
    (sample,) = feed((1, 0, -G, 0, 2, 0, 0, 16384, 0, 0))
    assert sample.values == pytest.approx((1, 0, G, 0, -2, 0, 0, 0, 0, 1))


def test_zeroing_takes_the_gyro_bias_off():
    feed = imu()
    feed(*[(0, 0, G, 0.02, -0.05, 0.01 * (index % 2)) for index in range(200)])
    assert "gyro_bias_rad_s: [0.02, -0.05, 0.01]" in feed.sensor.zero()
    assert feed((0, 0, G, 1.02, -0.05, 0.01))[0].values[3:6] == pytest.approx((1, 0, 0))


@pytest.mark.parametrize(
    "rate", [lambda index: math.sin(index / 10), lambda index: 1.0], ids=["swings", "turns"]
)
def test_zeroing_is_refused_while_the_sensor_moves(rate):
    feed = imu()
    feed(*[(0, 0, G, 0, rate(index), 0) for index in range(200)])
    with pytest.raises(Refusal, match="keep it still"):
        feed.sensor.zero()


@pytest.mark.parametrize(
    "row", [(0, 0, G - 327.68, 0, 0, 0), (0, 0, G, 0, math.radians(-2040), 0), (0, math.nan, G, 0, 0, 0)]
)
def test_a_flipped_top_bit_or_a_nan_spoils_one_sample(row):
    feed = imu()
    assert [sample.valid for sample in feed(AT_REST, row, AT_REST)] == [True, False, True]
    assert feed.sensor.faults.counts.total() == 1


def test_a_zero_quaternion_costs_only_the_orientation():
    (sample,) = imu()((*AT_REST, 0, 0, 0, 0))
    assert (sample.valid, sample.values[:6]) == (True, AT_REST)
    assert math.isnan(sample.values[9])


@pytest.mark.parametrize(("upward", "warned"), [(1.0, True), (G, False)])
def test_acceleration_sent_in_g_is_noticed(upward, warned):
    feed = imu()
    feed(*[(0, 0, upward, 0, 0, 0)] * 10)
    assert ("accel_scale" in feed.sensor.warning()) is warned
