"""The same pull throughout swing. The supervisor still ramps, limits and checks it."""

from exogait_core import SWING_PHASES, AssistRequest, GaitState, Profile, Rig


class SteadyPull:
    def __init__(self, profile: Profile, rig: Rig) -> None:
        self._assist = float(profile.gains["assist"])

    def reset(self) -> None:
        """This law keeps no history."""

    def step(self, gait: GaitState) -> AssistRequest:
        left, right = (self._assist * (leg.phase in SWING_PHASES) for leg in (gait.left, gait.right))
        return AssistRequest(gait, left_assist=left, right_assist=right)
