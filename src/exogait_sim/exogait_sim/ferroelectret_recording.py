"""Simulates ferroelectret voltages from the forces of a real insole recording."""

import random
from dataclasses import replace

import numpy as np
from scipy.interpolate import PchipInterpolator

from exogait_core.errors import InputError
from exogait_core.layout import Layout, Zone
from exogait_core.recording import Recording, Series
from exogait_core.rig import LoadUnit, Rig, Stream
from exogait_core.samples import StreamKind
from exogait_sim.ferroelectret import SENSED_ZONES, FerroelectretModel, wearer_gain

RATE_HZ = 500.0


def ferroelectret_recording(recording: Recording, seed: int = 0) -> Recording:
    """The same walk on ferroelectret insoles, labelled simulated. Its reference events are carried over."""
    insoles = recording.rig.of_kind(StreamKind.INSOLE)
    if not insoles:
        raise InputError(f"{recording.name}: has no insole to simulate ferroelectret voltages from")
    gain = wearer_gain(random.Random(f"{seed} {recording.person}"))
    streams, series = [], {}
    for insole in insoles:
        stream = Stream(f"{insole.side}_ferroelectret", StreamKind.FERROELECTRET, RATE_HZ, insole.side)
        model = FerroelectretModel(gain, random.Random(f"{seed} {recording.name} {stream.name}"))
        series[stream.name] = _voltages(_zone_forces(recording, insole), insole.stale_after_s, model)
        streams.append(stream)
    rig = Rig.of("ferroelectret", *streams, body_mass_kg=recording.rig.body_mass_kg)
    return replace(recording, rig=rig, series=series, simulated=True, extras={})


def _zone_forces(recording: Recording, insole: Stream) -> Series:
    """The valid samples, as the force on each sensed zone."""
    series, where = recording.series[insole.name], f"{recording.name}: {insole.name}"
    shares = _zone_shares(insole.layout) if insole.layout else np.zeros((1, 1))
    if insole.unit is not LoadUnit.NEWTON or not shares.any(axis=0).all():
        raise InputError(f"{where}: needs cells in newtons under the heel, the forefoot and the toes")
    if series.valid.sum() < 2:
        raise InputError(f"{where}: has no valid samples")
    return Series(
        series.times_s[series.valid], series.values[series.valid] @ shares, series.valid[series.valid]
    )


def _zone_shares(layout: Layout) -> np.ndarray:
    shares = np.array([[float(cell.zone is zone) for zone in SENSED_ZONES] for cell in layout.cells])
    shares[list(layout.indices(Zone.FOREFOOT))] = (0.0, 0.5, 0.5, 0.0)
    return shares


def _voltages(forces: Series, longest_gap_s: float, model: FerroelectretModel) -> Series:
    times_s = np.arange(forces.times_s[0], forces.times_s[-1], 1 / RATE_HZ)
    # Straight lines would give a stepped voltage, and a spline would ring before each heel strike.
    forces_n = PchipInterpolator(forces.times_s, forces.values)(times_s)
    values = np.array(list(map(model.read, times_s.tolist(), forces_n.tolist())))
    gaps_s = np.diff(forces.times_s, append=np.inf)[forces.times_s.searchsorted(times_s, side="right") - 1]
    return Series(times_s, values, gaps_s <= longest_gap_s)
