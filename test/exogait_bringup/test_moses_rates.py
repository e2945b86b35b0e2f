"""Nobody can promise the rate of a MoSeS unit, so the shipped rigs have to hold at any."""

import numpy as np
import pytest

from exogait_core import StreamStatus, load_rig
from exogait_core.profile import load_profile
from exogait_safety.freshness import request_timeout_s
from exogait_sync.synchronizer import Synchronizer
from support.virtual_rig import steady


@pytest.mark.parametrize("rig_name", ["moses", "moses_12hz", "moses_insoles", "moses_crutches"])
@pytest.mark.parametrize("periods_ms", [(100, 80, 140, 125), (100, 15, 125, 20), (15, 16, 20, 21)])
def test_frames_keep_the_watchdog_fed_and_no_stream_goes_stale(rig_name, periods_ms):
    rig = load_rig(rig_name)
    synchronizer, emitted_s = Synchronizer(rig), []
    for now_ms in range(1, 5000):
        now_s = now_ms / 1000
        for name, stream in rig.streams.items():
            period_ms = periods_ms[2 * (stream.kind == "crutch") + (stream.side == "right")]
            if now_ms % period_ms == 0:  # a reply is half a period old
                synchronizer.push(name, [steady(stream, now_s - period_ms / 2000)], now_s)
        while frame := synchronizer.step(now_s):
            emitted_s.append(now_s)
            assert now_s < 1 or all(r.status is StreamStatus.VALID for r in frame.readings.values())
    assert np.diff(emitted_s).max() < request_timeout_s(rig, load_profile("hip_exosuit").supervision) - 0.02
