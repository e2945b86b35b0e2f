"""What a failing check reports."""

from enum import IntEnum, StrEnum
from typing import NamedTuple


class Cause(StrEnum):
    """The values of SafetyState.cause. docs/safety.md explains each."""

    # Requests and circumstances.
    START = "start"
    ARM = "arm"
    DISARM = "disarm"
    STOP = "stop"
    EMERGENCY_STOP = "emergency_stop"
    RESET = "reset"
    EXIT = "exit"
    CLOCK_JUMP = "clock_jump"
    CHECKS_PASS = "checks_pass"
    # Sensors.
    SENSOR_TIMEOUT = "sensor_timeout"
    SENSOR_INVALID = "sensor_invalid"
    SENSOR_RANGE = "sensor_range"
    SENSOR_STUCK = "sensor_stuck"
    SENSOR_DEAD = "sensor_dead"
    # Earlier stages.
    STALE_REQUEST = "stale_request"
    INVALID_REQUEST = "invalid_request"
    LOW_CONFIDENCE = "low_confidence"
    # The wearer.
    PHASE_ORDER = "phase_order"
    BOTH_LEGS = "both_legs"
    LONG_SWING = "long_swing"
    FORWARD_MOTION = "forward_motion"
    ORIENTATION = "orientation"
    # Single pulls and steps.
    MODE = "mode"
    CRUTCHES_DOWN = "crutches_down"
    STEP_ORDER = "step_order"
    STEP_NOT_SEEN = "step_not_seen"


class Severity(IntEnum):
    INHIBITS = 1
    LATCHES_IF_LASTING = 2
    LATCHES = 3


class Finding(NamedTuple):
    cause: Cause
    detail: str
    severity: Severity = Severity.INHIBITS


def gravest(*findings: Finding | None) -> Finding | None:
    """The first of those with the highest severity."""
    return max(filter(None, findings), key=lambda finding: finding.severity) if any(findings) else None
