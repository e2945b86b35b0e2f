"""Screens the quaternions of a sensor-fusion chip such as the BNO055."""

import math
from collections.abc import Sequence

from exogait_core.mounting import Quaternion
from exogait_core.samples import STANDARD_GRAVITY_M_S2
from exogait_transport.faults import Faults

NO_ORIENTATION: Quaternion = (math.nan,) * 4

# An all-zero quaternion and most flipped bits show in the norm.
_NORM_TOLERANCE = 0.05
_FASTEST_TURN_RAD_S = 20.0  # about twice a walking foot's
_JUMP_MARGIN_RAD = 0.25


class OrientationGuard:
    """Passes unit quaternions whose sign does not flip.

    The turn that is allowed grows with the time since the last one passed, so that a true change, such
    as the chip finding north, is believed after a moment.
    """

    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        self._last: Quaternion = (0.0, 0.0, 0.0, 1.0)
        self._last_s = -math.inf

    def step(self, time_s: float, wxyz: Sequence[float]) -> Quaternion:
        """In the order x y z w, or NO_ORIENTATION."""
        w, x, y, z = wxyz
        norm = math.hypot(w, x, y, z)
        if not abs(norm - 1) <= _NORM_TOLERANCE:
            self._faults.add("bad_quaternions", "its orientation is zero or not of unit length: restart it")
            return NO_ORIENTATION
        last = self._last
        cosine = (x * last[0] + y * last[1] + z * last[2] + w * last[3]) / norm
        turn_rad = 2 * math.acos(min(abs(cosine), 1.0))
        if turn_rad > _JUMP_MARGIN_RAD + _FASTEST_TURN_RAD_S * (time_s - self._last_s):
            self._faults.add("orientation_jumps")
            return NO_ORIENTATION
        norm = math.copysign(norm, cosine)  # q and -q are the same orientation
        self._last, self._last_s = (x / norm, y / norm, z / norm, w / norm), time_s
        return self._last


def gravity_reading(orientation: Sequence[float]) -> tuple[float, float, float]:
    """What an accelerometer at rest reads, given its orientation as x y z w in a world with z up."""
    x, y, z, w = orientation
    g = STANDARD_GRAVITY_M_S2
    return 2 * g * (x * z - w * y), 2 * g * (y * z + w * x), g * (1 - 2 * (x * x + y * y))
