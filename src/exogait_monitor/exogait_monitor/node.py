"""The monitor node: serves the operator's page.

It listens best effort from a process of its own, so neither it nor its clients can hold control up.
"""

import asyncio
import json
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from exogait_msgs.msg import AssistRequest, Command, ExoskeletonState, RecorderState, SafetyState
from exogait_msgs.srv import AddMarker, StartRecording
from rclpy.qos import QoSProfile
from rclpy.serialization import deserialize_message
from std_srvs.srv import Trigger

from exogait_core import pipeline_messages as decoders
from exogait_core import topics
from exogait_monitor.access import load_access
from exogait_monitor.live_view import LiveView, RecorderStatus
from exogait_monitor.routes import ACTIONS
from exogait_monitor.server import Server
from exogait_node import qos
from exogait_node.graph_node import GraphNode
from exogait_node.runner import run_nodes

_UPDATE_PERIOD_S = 1 / 15
_OFFER_PERIOD_S = 1.0
_SERVICE_TYPES = {topics.START_RECORDING: StartRecording, topics.ADD_MARKER: AddMarker}
_SUPERVISOR_SERVICES = (topics.ARM, topics.DISARM, topics.STOP, topics.RESET)
_DISCOVERY_PATIENCE_S = 1.0
_SUPERVISOR_PATIENCE_S = 2.0
_SERVICE_PATIENCE_S = 10.0
_SERVICE_POLL_S = 0.005


class MonitorNode(GraphNode):
    def __init__(self) -> None:
        super().__init__("monitor")
        rig = self.rig_parameter()
        port = self.parameter("port", 8080, "The page's TCP port; 0 takes a free one.")
        host = self.parameter("host", "127.0.0.1", "The address to serve on; any but loopback needs a token.")
        token_file = self.parameter("token_file", "", "A file with the token that every request must bring.")
        recordings = self.parameter("recordings", "recordings", "The folder that holds the named recordings.")
        access = load_access(host, Path(token_file) if token_file else None)

        self._view = LiveView(rig)
        self._subscribe(self._view)
        self._actions = {action: service for action, (service, _) in ACTIONS.items()}
        self._actions |= {f"zero/{name}": topics.zero_service(name) for name in rig.streams}
        self._callers = {
            service: self.create_client(_SERVICE_TYPES.get(service, Trigger), service)
            for service in self._actions.values()
        }
        self._offered: list[str] = []
        self.every(_OFFER_PERIOD_S, self._find_services)
        self.every(_UPDATE_PERIOD_S, self._update)
        self._server = Server(rig, Path(recordings).absolute(), access, port, self._call)
        print(f"The operator's page is at {self._server.url}", flush=True)

    def _subscribe(self, view: LiveView) -> None:
        def take(kind: Any, topic: str, profile: QoSProfile, use: Callable[[Any, float], None]) -> None:
            def on_bytes(data: bytes, _info: object) -> None:
                try:
                    use(deserialize_message(data, kind), time.monotonic())
                except decoders.MALFORMED as error:
                    self.get_logger().error(f"malformed message on {topic}: {error}", throttle_duration_sec=5)

            self.poll_serialized(kind, topic, on_bytes, profile)

        def on_request(message: Any, now_s: float) -> None:
            view.on_request(decoders.decode_request(message), now_s)

        def on_command(message: Any, now_s: float) -> None:
            view.on_command(decoders.decode_command(message), now_s)

        def on_safety(message: Any, _now_s: float) -> None:
            view.safety = decoders.decode_safety(message)

        def on_exoskeleton(message: Any, now_s: float) -> None:
            view.exoskeleton.put(decoders.decode_exoskeleton(message), now_s)

        def on_recorder(state: Any, now_s: float) -> None:
            view.recorder.put(
                RecorderStatus(state.recording, state.name, state.duration_s, state.problem), now_s
            )

        # A request carries its gait state and its frame, so one subscription serves for all three.
        take(AssistRequest, topics.REQUEST, qos.SUBSCRIBER, on_request)
        take(Command, topics.COMMAND, qos.SUBSCRIBER, on_command)
        take(SafetyState, topics.SAFETY, qos.LATCHED, on_safety)
        take(ExoskeletonState, topics.EXOSKELETON, qos.NEWEST, on_exoskeleton)
        take(RecorderState, topics.RECORDER, qos.LATCHED, on_recorder)
        take(DiagnosticArray, topics.DIAGNOSTICS, qos.SUBSCRIBER, self._on_diagnostics)

    def _on_diagnostics(self, report: Any, now_s: float) -> None:
        prefix = self.get_namespace().rstrip("/") + "/"
        for status in report.status:
            if status.name.startswith(prefix):
                problem = None if status.level == DiagnosticStatus.OK else status.message
                self._view.on_diagnosis(status.name.removeprefix(prefix), problem, now_s)

    def _find_services(self) -> None:
        callers = self._callers
        self._offered = [action for action, name in self._actions.items() if callers[name].service_is_ready()]

    def _update(self) -> None:
        state = self._view.state(time.monotonic()) | {"actions": self._offered}
        traces = self._view.take_traces() if self._server.is_watched else {}
        self._server.publish(json.dumps(state), json.dumps(traces, separators=(",", ":")))

    async def _call(self, service: str, **fields: str) -> tuple[bool, str]:
        """Runs on the server's thread; the node's own thread takes the answer."""
        client, advice = self._callers[service], "; use the hardware stop" if service == topics.STOP else ""
        if not await _comes_true(client.service_is_ready, _DISCOVERY_PATIENCE_S):
            raise TimeoutError(f"no node offers {service}{advice}")
        future = client.call_async(client.srv_type.Request(**fields))
        patience_s = _SUPERVISOR_PATIENCE_S if service in _SUPERVISOR_SERVICES else _SERVICE_PATIENCE_S
        if await _comes_true(future.done, patience_s):
            return future.result().success, future.result().message
        client.remove_pending_request(future)
        if service == topics.ARM:  # a frozen supervisor would otherwise arm whenever it thaws
            disarm = self._callers[topics.DISARM]
            disarm.remove_pending_request(disarm.call_async(Trigger.Request()))
        raise TimeoutError(f"{service} has not answered in {patience_s:.0f} s{advice}")

    def close(self) -> None:
        self._server.close()


async def _comes_true(condition: Callable[[], bool], patience_s: float) -> bool:
    give_up_s = time.monotonic() + patience_s
    while not condition():
        if time.monotonic() > give_up_s:
            return False
        await asyncio.sleep(_SERVICE_POLL_S)
    return True


def main() -> None:
    run_nodes(lambda: [MonitorNode()])


if __name__ == "__main__":
    main()
