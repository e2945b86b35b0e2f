"""Samples, frames, gait states and rigs: what an estimator or control law of your own is written against.

The names below are public. The modules that they come from are private.
"""

from exogait_core.assistance import AssistRequest
from exogait_core.errors import InputError
from exogait_core.gait import (
    STANCE_PHASES,
    SWING_PHASES,
    EventKind,
    GaitEvent,
    GaitState,
    LegState,
    Mode,
    Phase,
)
from exogait_core.profile import Profile, load_profile
from exogait_core.rig import Rig, Segment, Stream, load_rig
from exogait_core.samples import Frame, Reading, Sample, Side, StreamKind, StreamStatus
from exogait_core.stages import ControlLaw, Estimator

__all__ = [
    "STANCE_PHASES",
    "SWING_PHASES",
    "AssistRequest",
    "ControlLaw",
    "Estimator",
    "EventKind",
    "Frame",
    "GaitEvent",
    "GaitState",
    "InputError",
    "LegState",
    "Mode",
    "Phase",
    "Profile",
    "Reading",
    "Rig",
    "Sample",
    "Segment",
    "Side",
    "Stream",
    "StreamKind",
    "StreamStatus",
    "load_profile",
    "load_rig",
]
