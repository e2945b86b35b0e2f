"""The trigger unit's node: a service that fires it, and a marker at each pulse."""

import time

from exogait_msgs.msg import Marker
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future
from std_srvs.srv import Trigger

from exogait_core import topics
from exogait_insole_driver.trigger import TriggerLink, load_trigger
from exogait_node import qos
from exogait_node.diagnostics import Level, Status
from exogait_node.graph_node import GraphNode
from exogait_node.messages import ROS_TYPES
from exogait_node.runner import run_nodes
from exogait_transport.link import LinkDown
from exogait_transport.loop_thread import LoopThread


class TriggerNode(GraphNode):
    def __init__(self) -> None:
        super().__init__("trigger")
        self._link = TriggerLink(load_trigger(self.rig_parameter()))
        self._thread = LoopThread()
        self._markers = self.create_publisher(Marker, topics.MARKER, qos.PUBLISHER)
        # The answer takes a second, for which the default group would hold up diagnostics.
        self.create_service(Trigger, topics.FIRE_TRIGGER, self._fire, callback_group=ReentrantCallbackGroup())
        self._thread.start()
        self._thread.keep_running(self._link.run())

    async def _fire(self, _request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        firing, answered = self._thread.submit(self._link.fire()), Future(executor=self.executor)
        firing.add_done_callback(answered.set_result)
        await answered
        try:
            edge_s = self.ros_time_s() - (time.monotonic() - firing.result())
        except LinkDown as error:
            response.success, response.message = False, str(error)
        else:
            self._markers.publish(Marker(header=ROS_TYPES.header(edge_s), text="trigger"))
            response.success, response.message = True, f"fired at {edge_s:.3f} s"
        return response

    def diagnose(self, now_s: float) -> list[Status]:
        link = self._link
        values = {"address": link.address, "connections": link.connections, "pulses": link.pulses}
        level = Level.ERROR if link.problem else Level.OK
        return [Status("trigger", level, link.problem or "ok", values | link.faults.counts)]

    def close(self) -> None:
        self._thread.stop()


def main() -> None:
    run_nodes(lambda: [TriggerNode()])


if __name__ == "__main__":
    main()
