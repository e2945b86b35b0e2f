"""The sync node: sensor topics in, frames out."""

import time
from functools import partial
from typing import Any

from std_msgs.msg import String

from exogait_core import topics
from exogait_core.rig import rig_to_text
from exogait_core.sensor_messages import SensorCodec
from exogait_node import qos
from exogait_node.diagnostics import Level, RateWatch, Status
from exogait_node.graph_node import GraphNode
from exogait_node.messages import ROS_TYPES
from exogait_node.outlet import Outlet
from exogait_node.runner import run_nodes
from exogait_node.stage_wire import StageWire
from exogait_sync.synchronizer import Synchronizer


class SyncNode(GraphNode):
    def __init__(self) -> None:
        super().__init__("sync")
        rig = self.rig_parameter()
        self._synchronizer = Synchronizer(rig)
        self._epoch = self._synchronizer.epoch
        self._watches = {
            name: RateWatch(s.message_rate_hz, s.stale_after_s) for name, s in rig.streams.items()
        }
        self.outlet = Outlet(self, StageWire(rig.streams).frame)
        self.create_publisher(String, topics.RIG, qos.LATCHED).publish(String(data=rig_to_text(rig)))
        for name, stream in rig.streams.items():
            codec = SensorCodec(stream, ROS_TYPES)
            self.listen(codec.message_type, stream.topic_name, partial(self._on_message, name, codec))

    def _on_message(self, name: str, codec: SensorCodec, message: Any) -> None:
        now_s = time.monotonic()
        self._watches[name].tick(now_s)
        self._synchronizer.push(name, codec.decode(message), now_s)

    def wake_at_s(self) -> float:
        return self._synchronizer.due_s

    def after_wake(self, now_s: float) -> None:
        while frame := self._synchronizer.step(now_s):
            if frame.epoch != self._epoch:
                self._epoch = frame.epoch
                self.get_logger().warning(
                    f"the sensors' clock jumped to {frame.time_s:.3f} s; starting afresh"
                )
            self.outlet.send(frame)

    def diagnose(self, now_s: float) -> list[Status]:
        statuses = []
        for name, queue in self._synchronizer.queues.items():
            status = self._watches[name].status(name, now_s)
            status.values.update(queue.counts)
            if not queue.counts["received"]:
                status.message += f": {self.why_silent(queue.stream.topic_name)}"
            elif queue.counts["wrong length"] > queue.counts["received"] / 2:
                status.level = Level.ERROR
                status.message = f"its samples do not have the rig's {len(queue.stream.channels)} values"
            elif queue.counts["off clock"] + queue.counts["duplicate"] > queue.counts["received"] / 2:
                status.level = Level.ERROR
                status.message = "its stamps stand still, or are not on the clock of the pacing streams"
            statuses.append(status)
        return statuses


def main() -> None:
    run_nodes(lambda: [SyncNode()])


if __name__ == "__main__":
    main()
