"""Sets the simulated foot IMU beside a real one, and times the walker, for docs/simulator.md.

Usage: python scripts/measure/simulator_realism.py DATA/gaitmap/imu_sample.csv
"""

import sys
import time
from itertools import pairwise
from pathlib import Path

import numpy as np

from exogait_core import EventKind, Segment, Side, StreamKind, load_rig
from exogait_core.recording import Recording
from exogait_recording.readers import read_recording
from exogait_sim.simulate import simulate

GYRO_Y = 4
SECONDS = 60.0
STEADY_SHARE = 0.3


def mean_stride(recording: Recording) -> tuple[float, np.ndarray]:
    """The left foot's stride time, and its pitch rate at each percent of a steady stride."""
    stream = recording.rig.find(StreamKind.IMU, Side.LEFT, Segment.FOOT)
    assert stream, f"{recording.name} has no left foot IMU"
    series, strike = recording.series[stream.name], (Side.LEFT, EventKind.HEEL_STRIKE)
    strikes_s = [event.time_s for event in recording.reference_events if (event.side, event.kind) == strike]
    stride_s = float(np.median(np.diff(strikes_s)))
    strides = [
        np.interp(np.linspace(start_s, end_s, 101), series.times_s, series.values[:, GYRO_Y])
        for start_s, end_s in pairwise(strikes_s)
        if abs(end_s - start_s - stride_s) < STEADY_SHARE * stride_s
    ]
    return stride_s, np.mean(strides, axis=0)


def main() -> None:
    started_s = time.process_time()
    simulated = simulate(load_rig("exosuit"), SECONDS)
    print(f"exosuit rig: {(time.process_time() - started_s) / SECONDS:.1%} of a core")
    curves = []
    for name, recording in (("real", read_recording(Path(sys.argv[1]))), ("simulated", simulated)):
        stride_s, rates = mean_stride(recording)
        curves.append(rates)
        peak = 30 + rates[30:].argmax()  # past the foot's slap after heel strike
        print(
            f"{name}: stride {stride_s:.2f} s, push-off {rates[peak]:.1f} rad/s at {peak} %,"
            f" swing {rates.min():.1f} rad/s at {rates.argmin()} %"
        )
    print(f"correlation {np.corrcoef(curves)[0, 1]:.2f}")


if __name__ == "__main__":
    main()
