"""Waits for messages and runs their callbacks. This is the only module that uses private rclpy API.

rclpy's executor builds a new wait set for every message, which costs more than any stage's own work.
The fast dispatcher keeps one. Where the private API is not the expected one, or EXOGAIT_EXECUTOR is
"standard", the stock executor is used and only speed changes.
"""

import inspect
import os
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from rclpy.executors import SingleThreadedExecutor

from exogait_node.graph_node import GraphNode

# Waits at most that many seconds, handles what has arrived, and returns a steady time by which it had.
Dispatcher = Callable[[float], float]
# By kind of entity, each one's handle and what to do when it is ready.
_Entities = dict[str, list[tuple[Any, Callable[[], None]]]]

# In the order that a wait set takes their counts.
_KINDS = ("subscription", "guard_condition", "timer", "client", "service")
# So that a flooded topic cannot starve the timers.
_MOST_MESSAGES_A_TURN = 256
# A message that has waited this long may have others behind it.
_BACKLOG_NS = 2_000_000
# Each entity slows every wait down, so a node's seven built-in services are only looked at this often.
_BUILT_IN_PERIOD_S = 0.1


def create_dispatcher(nodes: Sequence[GraphNode]) -> Dispatcher:
    executor = SingleThreadedExecutor()
    for node in nodes:
        executor.add_node(node)
        node.rewired = False

    def standard(timeout_s: float) -> float:
        executor.spin_once(timeout_s)
        return time.monotonic()

    if os.environ.get("EXOGAIT_EXECUTOR") == "standard":
        return standard
    try:
        return _FastDispatcher(nodes, executor)
    except (ImportError, AttributeError, TypeError) as error:
        nodes[0].get_logger().debug(f"using the standard executor: {error}")
        return standard


class _FastDispatcher:
    """Serves subscriptions, timers, guard conditions, services and clients; not actions or QoS events."""

    def __init__(self, nodes: Sequence[GraphNode], executor: Any) -> None:
        if hasattr(executor, "_execute_service"):
            raise TypeError("this rclpy is older than Jazzy's, and takes messages in another way")
        if any(inspect.iscoroutinefunction(entry.callback) for node in nodes for entry in node.services):
            raise TypeError("a service is a coroutine")
        urgent: _Entities = {kind: [] for kind in _KINDS}
        built_in: _Entities = {kind: [] for kind in _KINDS}
        for node in nodes:
            waking = [entry for entry in node.subscriptions if entry not in node.polled]
            urgent["subscription"] += [(entry.handle, _drainer(entry)) for entry in waking]
            urgent["guard_condition"] += [(entry.handle, entry.callback) for entry in node.guards]
            urgent["timer"] += [(entry.handle, partial(_fire, entry)) for entry in node.timers]
            # Requests and answers are rare, so the executor's own code takes them.
            urgent["client"] += [(e.handle, partial(_serve, executor._take_client, e)) for e in node.clients]
            for service in node.services:
                is_built_in = service.srv_type.__module__.startswith(("rcl_interfaces", "type_description"))
                entry = service.handle, partial(_serve, executor._take_service, service)
                (built_in if is_built_in else urgent)["service"].append(entry)
        self._urgent = _WaitSet(urgent, nodes[0].context)
        self._built_in = _WaitSet(built_in, nodes[0].context)
        self._built_in_due_s = 0.0
        self._polled = [_drainer(entry) for node in nodes for entry in node.polled]

    def __call__(self, timeout_s: float) -> float:
        if time.monotonic() >= self._built_in_due_s:
            self._built_in_due_s = time.monotonic() + _BUILT_IN_PERIOD_S
            self._built_in.wait(0.0)
            self._built_in.serve()
        self._urgent.wait(timeout_s)
        now_s = time.monotonic()
        for drain in self._polled:
            drain()
        self._urgent.serve()
        return now_s


class _WaitSet:
    def __init__(self, entities: _Entities, context: Any) -> None:
        from rclpy.impl.implementation_singleton import rclpy_implementation

        counts = [len(entities[kind]) for kind in _KINDS]
        wait_set = self._wait_set = rclpy_implementation.WaitSet(*counts, 0, context.handle)
        self._adders = [
            (getattr(wait_set, f"add_{kind}"), handle) for kind in _KINDS for handle, _ in entities[kind]
        ]
        self._actions = {
            kind: {handle.pointer: action for handle, action in entries}
            for kind, entries in entities.items()
            if entries
        }

    def wait(self, timeout_s: float) -> None:
        self._wait_set.clear_entities()
        for add, handle in self._adders:
            add(handle)
        self._wait_set.wait(int(timeout_s * 1e9))

    def serve(self) -> None:
        for kind, actions in self._actions.items():
            for pointer in self._wait_set.get_ready_entities(kind):
                actions[pointer]()


def _drainer(subscription: Any) -> Callable[[], None]:
    take, callback = subscription.handle.take_message, subscription.callback
    message_type, raw = subscription.msg_type, subscription.raw
    arguments = 1 if subscription._callback_type is subscription.CallbackType.MessageOnly else 2

    def drain() -> None:
        for _ in range(_MOST_MESSAGES_A_TURN):
            taken = take(message_type, raw)
            if taken is None:
                return
            callback(*taken[:arguments])
            if 0 <= time.time_ns() - taken[1]["received_timestamp"] < _BACKLOG_NS:
                return  # a take that finds nothing costs nearly as much, and the next turn would tell

    return drain


def _fire(timer: Any) -> None:
    if timer.handle.is_timer_ready():
        timer.handle.call_timer()
        timer.callback()


def _serve(take: Callable[[Any], Any], entity: Any) -> None:
    if (coroutine_function := take(entity)) is not None:
        for _ in coroutine_function().__await__():
            raise RuntimeError("a callback tried to await")
