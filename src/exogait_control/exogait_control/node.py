"""The controller node: gait states in, requests out."""

import dataclasses
from typing import Any

from exogait_msgs.msg import AssistRequest as RequestMessage
from exogait_msgs.msg import GaitState as GaitMessage

from exogait_control.registry import create_control_law
from exogait_core import topics
from exogait_core.gait import GaitState
from exogait_core.pipeline_messages import decode_gait
from exogait_core.stages import EpochWatch
from exogait_node.diagnostics import Level, Status
from exogait_node.graph_node import GraphNode
from exogait_node.messages import ENCODER
from exogait_node.outlet import Outlet, receive
from exogait_node.runner import run_nodes
from exogait_node.tuning import expose_settings, profile_parameter


class ControllerNode(GraphNode):
    def __init__(self, upstream: Outlet[GaitState] | None = None) -> None:
        super().__init__("controller")
        rig = self.rig_parameter()
        self._law = create_control_law(profile_parameter(self), rig)
        if dataclasses.is_dataclass(getattr(self._law, "gains", None)):
            expose_settings(self, self._law, "gains")
        self._stream_names = rig.streams.keys()
        self._epochs = EpochWatch()
        self._status = Status("gait", Level.ERROR, "never received")
        self._ok = Status("gait", Level.OK, "ok")
        self.outlet = Outlet(self, RequestMessage, topics.REQUEST, ENCODER.request)
        receive(self, upstream, GaitMessage, topics.GAIT, decode_gait, self._on_gait)

    def _on_gait(self, gait: GaitState, message: Any) -> None:
        if gait.frame.readings.keys() != self._stream_names:
            self._status = Status("gait", Level.ERROR, "the estimator uses another rig")
            return
        self._status = self._ok
        if self._epochs.jumped(gait.frame):
            self._law.reset()
        self.outlet.send(self._law.step(gait), message)

    def diagnose(self, now_s: float) -> list[Status]:
        return [self._status]


def main() -> None:
    run_nodes(lambda: [ControllerNode()])


if __name__ == "__main__":
    main()
