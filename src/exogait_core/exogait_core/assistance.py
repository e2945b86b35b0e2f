"""What the controller asks for and what the supervisor grants. The files in msg/ describe each field.

Enumerations list their members in the order of the message constants.
"""

from dataclasses import dataclass
from enum import StrEnum

from exogait_core.gait import GaitState
from exogait_core.samples import Side


class Safety(StrEnum):
    DISARMED = "disarmed"
    ACTIVE = "active"
    INHIBITED = "inhibited"
    FAULT = "fault"


class Posture(StrEnum):
    INITIAL = "initial_position"
    LEFT_STRIKE = "left_strike"
    RIGHT_STRIKE = "right_strike"


@dataclass(slots=True)
class AssistRequest:
    """A control law's answer to `gait`. The defaults ask for nothing."""

    gait: GaitState
    left_assist: float = 0.0
    right_assist: float = 0.0
    step: Side | None = None
    support_multiplier: float = 1.0
    speed_scale: float = 1.0


@dataclass(slots=True)
class Command:
    time_s: float
    frame_sequence: int
    valid_for_s: float
    safety: Safety
    left_assist: float = 0.0
    right_assist: float = 0.0
    left_force_n: float = 0.0
    right_force_n: float = 0.0
    step: Side | None = None
    step_count: int = 0
    support_multiplier: float = 1.0
    speed_scale: float = 1.0
    safe_posture: bool = False


@dataclass(frozen=True, slots=True)
class SafetyState:
    time_s: float
    safety: Safety
    posture: Posture = Posture.INITIAL
    cause: str = ""
    detail: str = ""


@dataclass(frozen=True, slots=True)
class ExoskeletonState:
    time_s: float
    command_expired: bool
    in_safe_state: bool
    left_force_n: float = 0.0
    right_force_n: float = 0.0
    step: Side | None = None
    step_count: int = 0
    support_multiplier: float = 1.0
    speed_scale: float = 1.0
