"""The default estimator."""

from pathlib import Path

from exogait_core.rig import Rig
from exogait_estimators import contact, ferroelectret, imu_rules
from exogait_estimators.feet import FootEstimator, refuse_model


class FusionEstimator(FootEstimator):
    def __init__(self, rig: Rig, model: Path | None = None) -> None:
        refuse_model(model, "fusion")
        super().__init__(imu_rules.foot_feeds(rig) | ferroelectret.foot_feeds(rig) | contact.foot_feeds(rig))
