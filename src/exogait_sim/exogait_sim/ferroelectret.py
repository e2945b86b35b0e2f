"""A ferroelectret insole as characterised by Latsch et al. (2024): the voltage follows dF/dt.

Noise, offset, steady drift and the heel's usual peak are the paper's. It gives no figure for the size of the
run-in, the spread between wearers or the other sensors' gains, so those are assumptions.
"""

import math
import random
from collections.abc import Sequence

from exogait_core.layout import Cell, Layout, Zone

LIMIT_V = 8.0
_STEP_V = 2 * LIMIT_V / 1024
_NOISE_V = 0.04
_HEEL_PEAK_V = 2.7
# Under a new load there is an offset of 10 % of the peak, and it is gone after 6 s.
_OFFSET_V_PER_N = 0.1 * _HEEL_PEAK_V / 800
_OFFSET_DECAY_S = 2.0
_DRIFT_PER_CYCLE = 0.00061 / _HEEL_PEAK_V
_RUN_IN, _RUN_IN_DECAY_S = 0.08, 200 / 3
_CYCLE_LOADED_N, _CYCLE_UNLOADED_N = 200.0, 50.0
_WEARER_GAINS = (0.8, 1.25)
# For the force on a whole zone: heel, lateral forefoot, medial forefoot, toe. The median walker of gaitpdb
# then gives roughly the usual heel peak, and twice the toe-off threshold of the paper.
_VOLTS_PER_N_S = (1.6e-4, 5.0e-4, 5.0e-4, 10.0e-4)

SENSED_ZONES = (Zone.HEEL, Zone.LATERAL_FOREFOOT, Zone.MEDIAL_FOREFOOT, Zone.TOE)
# The arch carries load too, but has no sensor.
ZONE_LAYOUT = Layout("zones", tuple(Cell(zone, zone) for zone in (*SENSED_ZONES, Zone.MIDFOOT)))


def wearer_gain(rng: random.Random) -> float:
    return rng.uniform(*_WEARER_GAINS)


class FerroelectretModel:
    """Turns the forces on the four sensed zones into the values of a ferroelectret sample."""

    def __init__(self, gain: float, rng: random.Random) -> None:
        self._gain, self._gauss = gain, rng.gauss
        self._last: tuple[float, Sequence[float]] | None = None
        self._offsets_v = [0.0] * len(SENSED_ZONES)
        self._cycles, self._loaded, self._first_cycle_s = 0, True, math.inf

    def read(self, time_s: float, forces_n: Sequence[float]) -> tuple[float, ...]:
        last_s, last_n = self._last or (time_s, forces_n)
        self._last = time_s, forces_n
        elapsed_s = time_s - last_s
        decay = math.exp(-elapsed_s / _OFFSET_DECAY_S)
        gain = self._drifted_gain(time_s, sum(forces_n))
        volts, clipped_mask = [], 0
        for channel, sensitivity in enumerate(_VOLTS_PER_N_S):
            change_n = forces_n[channel] - last_n[channel]
            self._offsets_v[channel] = offset_v = (
                self._offsets_v[channel] * decay + _OFFSET_V_PER_N * change_n
            )
            signal_v = sensitivity * change_n / elapsed_s if elapsed_s else 0.0
            value_v = self._gauss(gain * (signal_v + offset_v), _NOISE_V)
            if abs(value_v) >= LIMIT_V:
                value_v = math.copysign(LIMIT_V, value_v)
                clipped_mask |= 1 << channel
            volts.append(round(value_v / _STEP_V) * _STEP_V)
        return (*volts, float(clipped_mask), 0.0)

    def _drifted_gain(self, time_s: float, total_n: float) -> float:
        if self._loaded:
            self._loaded = total_n > _CYCLE_UNLOADED_N
        elif total_n > _CYCLE_LOADED_N:
            self._loaded, self._first_cycle_s = True, min(self._first_cycle_s, time_s)
            self._cycles += 1
        run_in = 1 - math.exp(-max(time_s - self._first_cycle_s, 0.0) / _RUN_IN_DECAY_S)
        return self._gain * (1 + _RUN_IN * run_in + _DRIFT_PER_CYCLE * self._cycles)
