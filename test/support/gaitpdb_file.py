"""Writes a simulated walk in the text format of gaitpdb, for tests of commands that read files."""

import numpy as np

from exogait_core.layout import load_layout
from exogait_core.rig import LoadUnit, Rig, Stream
from exogait_core.samples import LEGS, StreamKind
from exogait_sim.simulate import simulate


def write_walk(path, seconds=14, **options):
    """Returns the recording, which holds the true events."""
    layout = load_layout("gaitpdb")
    streams = [
        Stream(side.value, StreamKind.INSOLE, 100, side, None, layout, LoadUnit.NEWTON) for side in LEGS
    ]
    recording = simulate(Rig.of("gaitpdb", *streams), seconds, **options)
    left, right = (recording.series[side] for side in LEGS)
    columns = [left.times_s, left.values, right.values, left.values.sum(axis=1), right.values.sum(axis=1)]
    np.savetxt(path, np.column_stack(columns), fmt="%.2f", delimiter="\t")
    return recording
