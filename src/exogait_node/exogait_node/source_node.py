"""The base of the nodes that stand in for a wearer: the player and the simulated walker."""

import math
import time

from exogait_msgs.msg import Command
from rclpy.serialization import deserialize_message
from std_msgs.msg import String
from std_srvs.srv import Trigger

from exogait_core import topics
from exogait_core.stamps import stamp_seconds
from exogait_node import qos
from exogait_node.graph_node import GraphNode

_START_PATIENCE_S = 120.0
_END_PATIENCE_S = 2.0
_POLL_PERIOD_S = 0.01


class SourceNode(GraphNode):
    """Plays once the graph is up, so that no sample is lost. At the end it disarms the supervisor, since
    the silence that follows is no sensor fault, and then exits."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._disarm = self.create_client(Trigger, topics.DISARM)
        self._last_command: bytes | None = None
        self.poll_serialized(Command, topics.COMMAND, self._on_command, qos.NEWEST)
        self._give_up_s = time.monotonic() + _START_PATIENCE_S
        self._wake_s = self._last_stamp_s = 0.0
        self._act = self._wait_for_graph

    def describe(self, details_json: str) -> None:
        """Tells recorders where the samples come from, so that a simulated bag says that it is."""
        self.create_publisher(String, topics.DETAILS, qos.LATCHED).publish(String(data=details_json))

    def play(self, now_s: float) -> float | None:
        """Publishes what is due. Returns when to be called again, or None after the last sample."""
        raise NotImplementedError

    def last_stamp_s(self) -> float:
        raise NotImplementedError

    def wake_at_s(self) -> float:
        return self._wake_s

    def after_wake(self, now_s: float) -> None:
        if now_s >= self._wake_s:
            self._wake_s = self._act(now_s)

    def _on_command(self, data: bytes, _info: object) -> None:
        self._last_command = data

    def _wait_for_graph(self, now_s: float) -> float:
        absent = self.rendezvous.unlinked() if self.rendezvous else []
        if absent and now_s > self._give_up_s:
            raise TimeoutError(f"these nodes did not come up: {', '.join(absent)}")
        if absent:
            return now_s + 10 * _POLL_PERIOD_S
        self._act = self._play
        return now_s

    def _play(self, now_s: float) -> float:
        next_s = self.play(now_s)
        if next_s is None:
            self._give_up_s = now_s + _END_PATIENCE_S
            self._last_stamp_s = self.last_stamp_s()
            self._act = self._wait_for_last_answer
        return now_s if next_s is None else next_s

    def _wait_for_last_answer(self, now_s: float) -> float:
        answered_s = -math.inf
        if self._last_command:
            answered_s = stamp_seconds(deserialize_message(self._last_command, Command).header.stamp)
        if answered_s >= self._last_stamp_s or now_s > self._give_up_s:
            self._disarming = self._disarm.call_async(Trigger.Request())
            self._give_up_s = now_s + _END_PATIENCE_S
            self._act = self._wait_for_disarm
        return now_s + _POLL_PERIOD_S

    def _wait_for_disarm(self, now_s: float) -> float:
        self.finished = self._disarming.done() or now_s > self._give_up_s
        return now_s + _POLL_PERIOD_S
