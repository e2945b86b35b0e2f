"""What a node reports on /diagnostics. The hot path only counts; text is built when a report is due."""

from dataclasses import dataclass, field
from enum import IntEnum

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

_SLOW_SHARE = 0.7


class Level(IntEnum):
    OK = 0
    WARN = 1
    ERROR = 2


@dataclass
class Status:
    name: str
    level: Level
    message: str
    values: dict[str, object] = field(default_factory=dict)

    def to_message(self, node_name: str) -> DiagnosticStatus:
        return DiagnosticStatus(
            level=bytes([self.level]),
            name=f"{node_name}: {self.name}",
            message=self.message,
            hardware_id=self.name,
            values=[KeyValue(key=key, value=str(value)) for key, value in self.values.items()],
        )


class RateWatch:
    """Tells apart never received, timed out, slow and fine. Times are on a steady clock."""

    def __init__(self, expected_hz: float, timeout_s: float) -> None:
        self._expected_hz = expected_hz
        self._timeout_s = timeout_s
        self._last_s: float | None = None
        self._since_s = 0.0
        self._count = 0

    def tick(self, now_s: float) -> None:
        if self._last_s is None:
            self._since_s = now_s
        else:
            self._count += 1
        self._last_s = now_s

    def status(self, name: str, now_s: float) -> Status:
        """The state since the previous call."""
        values: dict[str, object] = {"expected_hz": f"{self._expected_hz:g}"}
        if self._last_s is None:
            return Status(name, Level.ERROR, "never received", values)
        rate_hz = self._count / (self._last_s - self._since_s) if self._last_s > self._since_s else 0.0
        age_s = now_s - self._last_s
        measured, self._since_s, self._count = self._count, self._last_s, 0
        values |= {"rate_hz": f"{rate_hz:.1f}", "age_s": f"{age_s:.3f}"}
        if age_s > self._timeout_s:
            return Status(name, Level.ERROR, f"timed out: nothing for {age_s:.1f} s", values)
        if measured and rate_hz < _SLOW_SHARE * self._expected_hz:
            return Status(name, Level.WARN, f"slow: {rate_hz:.1f} Hz of {self._expected_hz:g} Hz", values)
        return Status(name, Level.OK, "ok", values)
