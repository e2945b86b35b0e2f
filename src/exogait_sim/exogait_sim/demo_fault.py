"""Causes one failure during a demo, at a moment when the exoskeleton is at work."""

from pathlib import Path

from exogait_core.assistance import ExoskeletonState
from exogait_core.rig import Rig
from exogait_core.samples import Sample
from exogait_sim.faults import FAULTS, SensorFault, SensorFaultInjector

# Only the process that started the nodes may signal them: this file tells it when.
_DUE_FILE = "fault-due"
# How long to wait for the exoskeleton to be at work.
_PATIENCE_S = 2.0


def is_process_fault_due(folder: Path) -> bool:
    return (folder / _DUE_FILE).exists()


class DemoFault:
    """Building one raises `InputError` if the rig lacks the sensor that would fail."""

    def __init__(self, name: str, rig: Rig, folder: Path, earliest_s: float) -> None:
        self._name, self._fault = name, FAULTS[name]
        self._rig, self._folder, self._earliest_s = rig, folder, earliest_s
        self._injector: SensorFaultInjector | None = None
        self._began = False
        if isinstance(self._fault, SensorFault):
            SensorFaultInjector(self._fault, rig, earliest_s)

    def advance(self, time_s: float, exoskeleton: ExoskeletonState | None) -> str | None:
        """A line for the log when the failure begins."""
        working = exoskeleton is not None and not exoskeleton.in_safe_state
        if self._began or time_s < self._earliest_s + (0.0 if working else _PATIENCE_S):
            return None
        self._began = True
        if isinstance(self._fault, SensorFault):
            self._injector = SensorFaultInjector(self._fault, self._rig, time_s)
        else:
            (self._folder / _DUE_FILE).touch()
        return f"Simulated failure {self._name}: {self._fault.description}"

    def spoil(self, stream_name: str, sample: Sample) -> Sample | None:
        return next(iter(self._injector(stream_name, (sample,))), None) if self._injector else sample
