"""What is made of a crutch's axial force: spike rejection, ground contact, and its parts in the world."""

import math
from collections.abc import Sequence
from typing import Generic, TypeVar

from transforms3d.euler import euler2mat, quat2euler

T = TypeVar("T")

_RELEASE_SHARE = 0.5


class SpikeFilter(Generic[T]):
    """Holds a reading that leaves the trend back until the next one shows whether the force followed it.

    An HX711 gives zero or its rail in a few percent of reads. Readings on the trend are not delayed, and
    a true sudden change comes out one reading late, with its own time.
    """

    def __init__(self, spike_n: float) -> None:
        self.spikes = 0
        self._spike_n = spike_n
        self._last_n = self._trend_n = 0.0
        self._held: tuple[float, T] | None = None

    def step(self, force_n: float, payload: T) -> list[tuple[float, T]]:
        """The readings that are now believed, each with what came with it."""
        believed = []
        if self._held:
            jump_n = self._held[0] - self._last_n
            if (force_n - self._last_n) / jump_n > 0.5:
                believed.append(self._believe(self._held))
            else:
                self.spikes += 1
            self._held = None
        change_n = force_n - self._last_n
        if min(self._trend_n, 0) - self._spike_n <= change_n <= max(self._trend_n, 0) + self._spike_n:
            believed.append(self._believe((force_n, payload)))
        else:
            self._held = force_n, payload
        return believed

    def _believe(self, reading: tuple[float, T]) -> tuple[float, T]:
        self._trend_n, self._last_n = reading[0] - self._last_n, reading[0]
        return reading


class GroundContact:
    """Begins with the second reading in a row over `contact_n`, and ends with the first under half of it."""

    def __init__(self, contact_n: float) -> None:
        self._contact_n = contact_n
        self._was_over = self._in_contact = False

    def step(self, force_n: float) -> bool:
        over = force_n > self._contact_n
        if self._in_contact:
            self._in_contact = force_n >= _RELEASE_SHARE * self._contact_n
        else:
            self._in_contact = over and self._was_over
        self._was_over = over
        return self._in_contact


def shaft_direction(orientation: Sequence[float]) -> tuple[float, float, float]:
    """The unit vector from tip to handle: forward, left and up. NaN without an orientation.

    `orientation` is x y z w, of axes with x along the handle and z up the shaft. Forward is where the
    handle points, so the magnetic heading, which an exoskeleton's motors disturb, plays no part.
    """
    x, y, z, w = orientation
    if math.isnan(w):
        return (math.nan,) * 3
    roll, pitch, _heading = quat2euler((w, x, y, z), "sxyz")
    forward, leftward, upward = euler2mat(roll, pitch, 0.0, "sxyz")[:, 2].tolist()
    return forward, leftward, upward
