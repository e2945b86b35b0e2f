"""How the simulated person walks, on what ground, and in what order."""

import random
from dataclasses import dataclass, replace
from enum import StrEnum

from exogait_core.gait import Mode


class Contact(StrEnum):
    """The part of the foot that lands first."""

    HEEL = "heel"
    FLAT = "flat"
    FOREFOOT = "forefoot"


@dataclass(frozen=True)
class Gait:
    stride_s: float = 1.1
    stance_share: float = 0.62
    stride_m: float = 1.35
    # Scales the leg angles and the bounce of the body; 1 is a healthy adult.
    vigour: float = 1.0
    # Standard deviation of step times, as a share of their mean.
    variability: float = 0.02
    # Scales the load on the metatarsals and toes; an exoskeleton's stiff sole takes it to nearly 0.
    forefoot_load: float = 1.0
    # Share of body weight on each crutch during a swing; 0 is walking without crutches.
    crutch_load: float = 0.0
    contact: Contact = Contact.HEEL
    # Share of body weight that the toes drag along in early swing.
    toe_drag: float = 0.0
    # While standing, weight moves from foot to foot by up to this share of body weight.
    weight_shift: float = 0.0

    def __post_init__(self) -> None:
        if not (self.stride_s > 0 and 0.5 < self.stance_share < 1):
            raise ValueError("a stride takes over 0 s, with a stance share between 0.5 and 1")
        if not (0 <= self.weight_shift < 0.5 and 0 <= self.crutch_load <= 0.3):
            raise ValueError("weight_shift is under 0.5, and crutch_load at most 0.3")

    @property
    def double_support_s(self) -> float:
        """From one foot's heel strike to the other's toe-off."""
        return (self.stance_share - 0.5) * self.stride_s


NORMAL = Gait()
CRUTCHES = Gait(2.6, 0.76, 0.7, vigour=0.55, variability=0.04, forefoot_load=0.7, crutch_load=0.15)
EXOSKELETON = Gait(4.0, 0.88, 0.55, vigour=0.45, variability=0.08, forefoot_load=0.0, crutch_load=0.2)


def personal_gait(gait: Gait, rng: random.Random) -> Gait:
    """One person's version of `gait`."""
    return replace(
        gait,
        stride_s=gait.stride_s * rng.uniform(0.9, 1.1),
        stance_share=1 - (1 - gait.stance_share) * rng.uniform(0.95, 1.05),
        stride_m=gait.stride_m * rng.uniform(0.88, 1.12),
        vigour=gait.vigour * rng.uniform(0.88, 1.12),
    )


@dataclass(frozen=True)
class Terrain:
    """How a motion state shapes a step. Pitch is positive with the toes down or the leg trailing."""

    time_scale: float = 1.0
    length_scale: float = 1.0
    rise_m: float = 0.0
    turn_rad: float = 0.0
    ground_pitch_rad: float = 0.0
    push_off_rad: float = 0.7
    landing_rad: float = -0.38
    hip_flexion_rad: float = 0.46
    hip_extension_rad: float = 0.24
    shin_back_rad: float = 0.95
    shin_landing_rad: float = -0.32
    trunk_lean_rad: float = 0.04
    contact: Contact | None = None


_TURN = Terrain(1.04, 0.8, turn_rad=0.35, push_off_rad=0.62, landing_rad=-0.3, hip_extension_rad=0.19)
_STEER = Terrain(
    1.1,
    0.12,
    turn_rad=0.6,
    push_off_rad=0.3,
    landing_rad=-0.1,
    hip_flexion_rad=0.26,
    hip_extension_rad=0.02,
    shin_back_rad=0.45,
    shin_landing_rad=0.0,
)

# Turning is walking along a curve, and steering is stepping round on the spot.
TERRAINS = {
    Mode.LEVEL: Terrain(),
    Mode.STAIRS_UP: Terrain(
        1.25,
        0.43,
        rise_m=0.16,
        push_off_rad=0.45,
        landing_rad=-0.1,
        hip_flexion_rad=1.0,
        hip_extension_rad=-0.1,
        shin_back_rad=0.7,
        shin_landing_rad=0.2,
        trunk_lean_rad=0.2,
        contact=Contact.FLAT,
    ),
    Mode.STAIRS_DOWN: Terrain(
        1.12,
        0.43,
        rise_m=-0.16,
        push_off_rad=0.5,
        hip_flexion_rad=0.62,
        hip_extension_rad=-0.22,
        shin_back_rad=1.1,
        shin_landing_rad=-0.1,
        trunk_lean_rad=0.0,
        contact=Contact.FOREFOOT,
    ),
    Mode.SLOPE_UP: Terrain(
        1.08,
        0.92,
        rise_m=0.1,
        ground_pitch_rad=-0.17,
        landing_rad=-0.22,
        hip_flexion_rad=0.7,
        shin_landing_rad=-0.1,
        trunk_lean_rad=0.15,
    ),
    Mode.SLOPE_DOWN: Terrain(
        0.96,
        0.88,
        rise_m=-0.1,
        ground_pitch_rad=0.17,
        hip_flexion_rad=0.4,
        hip_extension_rad=0.1,
        shin_back_rad=1.1,
        trunk_lean_rad=-0.04,
    ),
    Mode.TURN_LEFT: _TURN,
    Mode.TURN_RIGHT: replace(_TURN, turn_rad=-_TURN.turn_rad),
    Mode.STEER_LEFT: _STEER,
    Mode.STEER_RIGHT: replace(_STEER, turn_rad=-_STEER.turn_rad),
}
MOTION_STATES = (Mode.STANDING, *TERRAINS)


@dataclass(frozen=True)
class Activity:
    """One part of a script. `seconds` may be infinite; `gait` replaces the walker's own for this part."""

    mode: Mode
    seconds: float
    gait: Gait | None = None

    def __post_init__(self) -> None:
        if self.mode not in MOTION_STATES or not self.seconds > 0:
            raise ValueError(f"an activity lasts over 0 s and is one of {', '.join(MOTION_STATES)}")


_STAND_FIRST_S, _STAND_LAST_S = 3.0, 2.0
_MOST_STANDING_SHARE = 0.2


def stand_walk_stand(seconds: float) -> list[Activity]:
    """The script of the demo."""
    first_s, last_s = (min(s, _MOST_STANDING_SHARE * seconds) for s in (_STAND_FIRST_S, _STAND_LAST_S))
    return [Activity(Mode.STANDING, first_s), Activity(Mode.LEVEL, seconds - first_s - last_s)]
