"""Notices a foot IMU that is on back to front, whose signals can still pass for level walking."""

_FLAT_RAD_S = 0.5
_LEAST_FLAT_S = 0.08
_RISING_RAD_S = 1.2


class HeelRise:
    """In forward gait a flat foot leaves the ground heel first, which is a positive pitch rate."""

    def __init__(self) -> None:
        self.is_reversed = False  # whether the foot last left the ground toes first
        self._was_flat = False
        self._turning_s: float | None = None

    def update(self, time_s: float, rate_rad_s: float) -> None:
        if self._turning_s is None or abs(rate_rad_s) > _FLAT_RAD_S:
            self._turning_s = time_s
        if time_s - self._turning_s >= _LEAST_FLAT_S:
            self._was_flat = True
        elif self._was_flat and abs(rate_rad_s) > _RISING_RAD_S:
            self.is_reversed, self._was_flat = rate_rad_s < 0, False
