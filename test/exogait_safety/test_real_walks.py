"""The targets on two patients' walks. scripts/measure/assistance.py measures them on every walk."""

import runpy
from types import SimpleNamespace

import pytest

from exogait_analysis.evaluation.reference import reference_of
from exogait_core import Side
from exogait_recording.readers import read_recording
from support.data import DATA, ROOT, needs_data

pytestmark = needs_data
measure = SimpleNamespace(**runpy.run_path(str(ROOT / "scripts" / "measure" / "assistance.py")))


@pytest.mark.parametrize(("name", "side"), [("GaPt03_01", Side.LEFT), ("SiPt31_01", Side.RIGHT)])
def test_swings_are_assisted_until_an_insole_fails(name, side):
    recording = measure.cut(read_recording(DATA / "gaitpdb" / f"{name}.txt"), 60.0)
    events = reference_of(recording).events
    clean = measure.replayed(recording, None)
    assisted, steady, impulse_in_swing, impulse = measure.timing(clean, events)
    assert clean.fault_s is None
    assert assisted >= 0.9 * steady > 50
    assert impulse_in_swing >= 0.98 * impulse

    reactions = measure.reactions(recording, clean, events, side, None)
    for failure, within_s in {"dropout": 0.25, "nan": 0.25, "stuck": 2.5, "dead": 2.5}.items():
        ended_s, latched_s = reactions[failure]
        assert ended_s <= within_s, failure
        assert latched_s < measure.WATCHED_S, failure
