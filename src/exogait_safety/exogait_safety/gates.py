"""What each kind of machine is granted of a request, and what its safe state is.

A gate fills in a command whose `safety` is already decided. Where it holds back part of a request
although the supervisor is active, it returns the reason.
"""

import math
from dataclasses import dataclass

from exogait_core.assistance import AssistRequest, Command, Posture, Safety
from exogait_core.gait import STANCE_PHASES, SWING_PHASES, EventKind, GaitState
from exogait_core.profile import ExosuitLimits, Profile, RigidLimits
from exogait_core.rig import Stream
from exogait_core.samples import LEGS, Side
from exogait_safety.body_checks import lifted_crutch
from exogait_safety.findings import Cause, Finding, Severity
from exogait_safety.gait_checks import POSTURE_TRANSITIONS

# A grant is repeated this long, so that one lost command does not lose the step.
_GRANT_S = 0.2


def _unassisted_mode(gait: GaitState, profile: Profile) -> Finding | None:
    return None if gait.mode in profile.modes else Finding(Cause.MODE, f"mode {gait.mode} is not assisted")


@dataclass(slots=True)
class _Cable:
    assist: float = 0.0
    pulls: int = 0
    # False from any interruption until the controller asks for nothing: a pull is never joined halfway.
    ready: bool = False
    pulling: bool = False


class PullGate:
    """An exosuit is pulled in swing only, within its limits. Its safe state is no force at all."""

    def __init__(self, limits: ExosuitLimits, profile: Profile, period_s: float) -> None:
        self.limits = limits
        self._profile = profile
        self._period_s = period_s
        self.rearm()

    def rearm(self) -> None:
        self._cables = {side: _Cable() for side in LEGS}

    def check(self, gait: GaitState, elapsed_s: float) -> Finding | None:
        """An exosuit owes no answer to a command, so there is nothing to check."""
        return None

    def grant(
        self, command: Command, request: AssistRequest, posture: Posture, elapsed_s: float
    ) -> Finding | None:
        gait, active = request.gait, command.safety is Safety.ACTIVE
        if not active and command.safety is not Safety.INHIBITED:
            self.rearm()
            return None
        wrong_mode = _unassisted_mode(gait, self._profile)
        withheld = None
        for side, wanted in ((Side.LEFT, request.left_assist), (Side.RIGHT, request.right_assist)):
            cable = self._cables[side]
            if not active:
                cable.pulls = 0
            elif wanted and not cable.assist:
                withheld = withheld or wrong_mode
            allowed = active and not wrong_mode and gait.leg(side).phase in SWING_PHASES
            self._follow(cable, wanted, allowed, elapsed_s)
        slack_n = self.limits.slack_force_n if active else 0.0
        command.left_assist, command.right_assist = (cable.assist for cable in self._cables.values())
        command.left_force_n = slack_n + command.left_assist * (self.limits.peak_force_n - slack_n)
        command.right_force_n = slack_n + command.right_assist * (self.limits.peak_force_n - slack_n)
        return withheld

    def make_safe(self, command: Command, elapsed_s: float) -> None:
        """With no frames to pace a ramp, the pull ends at once."""
        self.rearm()

    def _follow(self, cable: _Cable, wanted: float, allowed: bool, elapsed_s: float) -> None:
        cable.ready = wanted == 0 or (cable.ready and allowed)
        if cable.ready and wanted and not cable.pulling:
            cable.pulls, cable.pulling = cable.pulls + 1, True
        cable.pulling &= allowed
        ceiling = min(cable.pulls / self.limits.fade_in_strides, 1.0) if cable.ready else 0.0
        # Frames may be a microsecond apart, and must not slow a release down.
        least = cable.assist - max(elapsed_s, self._period_s) / self.limits.release_s
        cable.assist = min(max(min(wanted, ceiling), least), cable.assist + elapsed_s / self.limits.rise_s)


class StepGate:
    """A rigid machine gets one step at a time, on alternate legs. Its safe state is to stand."""

    def __init__(self, limits: RigidLimits, profile: Profile, crutches: list[Stream]) -> None:
        self.limits = limits
        self._profile = profile
        self._crutches = crutches
        self._count = 0
        self._support = self._speed = 1.0
        self._since_grant_s = math.inf
        self.rearm()

    def rearm(self) -> None:
        """The operator has seen where the feet are, so a step that never happened is no longer owed."""
        self._granted: Side | None = None
        self._landed = True
        self._repeating = False
        # False from any interruption until the controller asks for no step: an old wish is not acted on.
        self._ready = False

    def check(self, gait: GaitState, elapsed_s: float) -> Finding | None:
        """A step that is not seen to land leaves it unknown which foot is ahead."""
        self._since_grant_s += elapsed_s
        for event in gait.events:
            self._landed |= event.kind is EventKind.HEEL_STRIKE and event.side is self._granted
        if self._landed or self._since_grant_s <= self.limits.step_timeout_s:
            return None
        self._landed = True
        detail = f"the {self._granted} step was not seen to land within {self.limits.step_timeout_s:g} s"
        return Finding(Cause.STEP_NOT_SEEN, detail, Severity.LATCHES)

    def grant(
        self, command: Command, request: AssistRequest, posture: Posture, elapsed_s: float
    ) -> Finding | None:
        if command.safety is not Safety.ACTIVE:
            self.make_safe(command, elapsed_s)
            return None
        limits, gait, withheld = self.limits, request.gait, None
        support = min(max(request.support_multiplier, 1.0), limits.most_support)
        self._ease(support, min(max(request.speed_scale, limits.least_speed), limits.most_speed), elapsed_s)
        self._ready |= request.step is None
        if self._repeating and (self._since_grant_s >= _GRANT_S or self._hindrance(gait)):
            self._repeating = False
        if request.step and self._ready and self._landed and self._since_grant_s >= limits.step_interval_s:
            withheld = self._misstep(request.step, gait, posture) or self._hindrance(gait)
            if not withheld:
                self._granted, self._landed, self._repeating, self._ready = request.step, False, True, False
                self._since_grant_s = 0.0
                self._count += 1
        self._fill(command)
        return withheld

    def make_safe(self, command: Command, elapsed_s: float) -> None:
        """The factors ease back to the machine's own settings, never below them in support."""
        self._repeating = self._ready = False
        self._ease(1.0, 1.0, elapsed_s)
        self._fill(command)
        command.safe_posture = True

    def _hindrance(self, gait: GaitState) -> Finding | None:
        lifted = lifted_crutch(self._crutches, gait.frame, self._profile.supervision)
        return lifted or _unassisted_mode(gait, self._profile)

    def _misstep(self, side: Side, gait: GaitState, posture: Posture) -> Finding | None:
        if side is self._granted or (posture, side) not in POSTURE_TRANSITIONS:
            return Finding(Cause.STEP_ORDER, f"the {side} leg took the last step")
        if not (gait.left.phase in STANCE_PHASES and gait.right.phase in STANCE_PHASES):
            return Finding(Cause.STEP_ORDER, "a step starts only with both feet on the ground")
        return None

    def _ease(self, support: float, speed: float, elapsed_s: float) -> None:
        most = self.limits.change_per_s * elapsed_s
        self._support = min(
            max(support, self._support - most), self._support + most, self.limits.most_support
        )
        eased = min(max(speed, self._speed - most), self._speed + most)
        self._speed = min(max(eased, self.limits.least_speed), self.limits.most_speed)

    def _fill(self, command: Command) -> None:
        command.step = self._granted if self._repeating else None
        command.step_count = self._count
        command.support_multiplier, command.speed_scale = self._support, self._speed
