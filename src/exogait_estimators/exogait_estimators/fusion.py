"""The default estimator."""

from pathlib import Path

from exogait_core.rig import Rig
from exogait_core.samples import StreamKind
from exogait_estimators.contact import ContactDetector
from exogait_estimators.feet import FootEstimator, FootFeed, foot_streams, refuse_model


class FusionEstimator(FootEstimator):
    def __init__(self, rig: Rig, model: Path | None = None) -> None:
        refuse_model(model, "fusion")
        insoles = foot_streams(rig, StreamKind.INSOLE)
        super().__init__(
            {side: FootFeed(stream, ContactDetector(stream)) for side, stream in insoles.items()}
        )
