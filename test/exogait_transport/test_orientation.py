import math

import pytest

from exogait_transport.faults import Faults
from exogait_transport.orientation import OrientationGuard


def pitched(angle_rad):
    return math.cos(angle_rad / 2), 0.0, math.sin(angle_rad / 2), 0.0


@pytest.mark.parametrize(
    "wxyz", [(0, 0, 0, 0), (0.99, -1.9, 0.1, 0), (math.nan, 0, 0, 1), (math.inf, 0, 0, 0)]
)
def test_a_zero_or_bit_flipped_quaternion_is_counted_and_never_normalised(wxyz):
    faults = Faults()
    assert all(map(math.isnan, OrientationGuard(faults).step(0.0, wxyz)))
    assert faults.counts == {"bad_quaternions": 1}


def test_q_and_minus_q_come_out_the_same_and_of_unit_length():
    guard = OrientationGuard(Faults())
    assert guard.step(0.0, (0.606, 0, 0.808, 0)) == pytest.approx((0, 0.8, 0, 0.6))
    assert guard.step(0.01, (-0.6, 0, -0.8, 0)) == pytest.approx((0, 0.8, 0, 0.6))


def test_an_impossible_jump_is_rejected_but_a_lasting_change_is_believed():
    faults = Faults()
    guard = OrientationGuard(faults)
    angles_rad = [0.0, 2.0, 0.1] + [2.0] * 20
    passed = [math.isfinite(guard.step(0.01 * i, pitched(angle))[0]) for i, angle in enumerate(angles_rad)]
    assert passed[:4] == [True, False, True, False]
    assert passed[-1]
    assert faults.counts == {"orientation_jumps": passed.count(False)}
