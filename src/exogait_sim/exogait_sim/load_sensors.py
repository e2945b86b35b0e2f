"""What insoles and crutches read on the simulated body."""

import math
import random
from dataclasses import dataclass

from exogait_core.layout import Layout, Zone
from exogait_core.rig import LoadUnit, Stream
from exogait_core.samples import LEGS, Side
from exogait_sim.body import Body

# For each zone: its usual place along the sole, and how much load it takes beside the others.
_ZONES = {
    Zone.HEEL: (0.13, 1.0),
    Zone.MIDFOOT: (0.43, 0.25),
    Zone.LATERAL_FOREFOOT: (0.66, 0.7),
    Zone.FOREFOOT: (0.7, 0.7),
    Zone.MEDIAL_FOREFOOT: (0.74, 0.7),
    Zone.TOE: (0.9, 0.5),
}
_FOREFOOT_FROM = 0.58
_LEAST_FOREFOOT_LOAD = 1e-9  # an insole with only forefoot cells still has to put the load somewhere
_LEAST_PATCH, _FLAT_PATCH = 0.09, 0.17
_SWAY_HZ = (0.23, 0.61)
_SWAY_SHARE, _SWAY_COP = 0.015, 0.008

_CELL_AREA_M2 = 0.02  # of all cells together
_FSR_KNEE_N = 1400.0  # over all cells; a force-sensing resistor flattens out above it
_RAW_RANGE = (0.0, 4095.0)
_RAW_SPAN_USED = 0.9
_NOISE_SHARE = 0.002

_CRUTCH_NOISE_N = 0.5
_CRUTCH_CONTACT_N = 15.0
_CRUTCH_SPREAD_RAD = 0.12


@dataclass(frozen=True)
class InsoleErrors:
    """A reading with no load, summed over the cells, as a share of body weight; and its change."""

    offset: float = 0.0
    drift_per_minute: float = 0.0


class Sole:
    """Spreads one foot's load over the cells of a layout."""

    def __init__(self, body: Body, side: Side, layout: Layout, weight_n: float, sway_phase: float) -> None:
        self._body, self._side, self._weight_n, self._sway_phase = body, side, weight_n, sway_phase
        self._leg = body.legs[side]
        places = _places(layout)
        zones = [cell.zone for cell in layout.cells]
        # Cells share their zone's load, so that a zone with many cells does not carry more.
        gains = [_ZONES[zone][1] / zones.count(zone) if zone in _ZONES else 1.0 for zone in zones]
        self._cells = [
            (place, gain, place > _FOREFOOT_FROM) for place, gain in zip(places, gains, strict=True)
        ]
        self._tip = places.index(max(places))

    def forces_n(self, time_s: float) -> list[float]:
        body = self._body
        slow, fast = (math.sin(math.tau * hertz * time_s + self._sway_phase) for hertz in _SWAY_HZ)
        share = body.left_share.value(time_s)
        share += 4 * share * (1 - share) * _SWAY_SHARE * (slow - fast / 2)
        share = share if self._side is Side.LEFT else 1 - share
        forces_n = [0.0] * len(self._cells)
        if share > 0:
            on_feet = body.support.value(time_s) - sum(body.legs[s].crutch_load.value(time_s) for s in LEGS)
            forefoot = max(body.forefoot_load.value(time_s), _LEAST_FOREFOOT_LOAD)
            cop = self._leg.cop.value(time_s) + _SWAY_COP * (fast + slow)
            cop = min(cop, _FOREFOOT_FROM + (1 - _FOREFOOT_FROM) * forefoot)
            # The loaded patch is small under the heel or the toes, and long under a flat foot.
            spread = 2 * (_LEAST_PATCH + _FLAT_PATCH * 4 * cop * (1 - cop)) ** 2
            weights = [
                gain * math.exp(-((place - cop) ** 2) / spread) * (forefoot if is_forefoot else 1.0)
                for place, gain, is_forefoot in self._cells
            ]
            scale_n = self._weight_n * share * on_feet / sum(weights)
            forces_n = [weight * scale_n for weight in weights]
        forces_n[self._tip] += self._weight_n * self._leg.toe_drag.value(time_s)
        return forces_n


def _places(layout: Layout) -> list[float]:
    """Each cell's place, from 0 at the heel's edge to 1."""
    forwards = [cell.forward for cell in layout.cells if cell.forward is not None]
    if forwards and layout.length:
        return [min(max(forward / layout.length, 0.0), 1.0) for forward in forwards]
    order = forwards or list(range(len(layout.cells)))
    first, span = min(order), max(order) - min(order)
    heel, toe = _ZONES[Zone.HEEL][0], _ZONES[Zone.TOE][0]
    spread_out = [heel + (toe - heel) * (at - first) / span if span else 0.5 for at in order]
    return [
        _ZONES[cell.zone][0] if cell.zone in _ZONES else place
        for cell, place in zip(layout.cells, spread_out, strict=True)
    ]


class InsoleSensor:
    def __init__(
        self, sole: Sole, stream: Stream, weight_n: float, errors: InsoleErrors, rng: random.Random
    ) -> None:
        self._sole, self._unit, self._errors, self._rng = sole, stream.unit, errors, rng
        self._cell_count = len(stream.channels)
        self._cell_weight_n = weight_n / self._cell_count
        self._range = stream.load_range or (_RAW_RANGE if stream.unit is LoadUnit.RAW else (0.0, math.inf))

    def read(self, time_s: float) -> tuple[float, ...]:
        rest_n = self._cell_weight_n * (self._errors.offset + self._errors.drift_per_minute * time_s / 60)
        noise_n, gauss = _NOISE_SHARE * self._cell_weight_n, self._rng.gauss
        loads = [force_n + gauss(rest_n, noise_n) for force_n in self._sole.forces_n(time_s)]
        low, high = self._range
        if self._unit is LoadUnit.PASCAL:
            loads = [force_n * self._cell_count / _CELL_AREA_M2 for force_n in loads]
        elif self._unit is LoadUnit.RAW:
            knee_n, zero = _FSR_KNEE_N / min(self._cell_count, 4), max(low, 0.0)
            span = _RAW_SPAN_USED * (high - zero)
            loads = [zero + span * (1 - math.exp(-force_n / knee_n)) for force_n in loads]
            if span > 100:  # counts; a smaller range is volts or picofarads
                loads = [float(round(load)) for load in loads]
        return tuple([min(max(load, low), high) for load in loads])


class CrutchSensor:
    def __init__(self, body: Body, side: Side, weight_n: float, rng: random.Random) -> None:
        self._leg, self._weight_n, self._rng = body.legs[side], weight_n, rng
        self._leftward_lean_rad = -_CRUTCH_SPREAD_RAD if side is Side.LEFT else _CRUTCH_SPREAD_RAD

    def read(self, time_s: float) -> tuple[float, ...]:
        gauss = self._rng.gauss
        forward_rad = gauss(self._leg.crutch_lean.value(time_s), _NOISE_SHARE)
        leftward_rad = gauss(self._leftward_lean_rad, _NOISE_SHARE)
        forward, leftward = math.tan(forward_rad), math.tan(leftward_rad)
        vertical_n = gauss(self._weight_n * self._leg.crutch_load.value(time_s), _CRUTCH_NOISE_N)
        axial_n = vertical_n * math.hypot(1.0, forward, leftward)
        parts_n = (vertical_n, vertical_n * forward, vertical_n * leftward)
        return (axial_n, *parts_n, float(axial_n > _CRUTCH_CONTACT_N), forward_rad, leftward_rad)
