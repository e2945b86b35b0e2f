"""Waits for messages and runs their callbacks. This is the only module that uses private rclpy API.

rclpy's executor builds a new wait set for every message, which costs more than any stage's own work.
The fast dispatcher keeps one. Where the private API is not the expected one, or EXOGAIT_EXECUTOR is
"standard", the stock executor is used and only speed changes.
"""

import inspect
import os
import time
from collections.abc import Callable, Sequence
from typing import Any

from rclpy.executors import SingleThreadedExecutor

from exogait_node.graph_node import GraphNode

# Waits at most that many seconds, handles what has arrived, and returns a steady time by which it had.
Dispatcher = Callable[[float], float]

# So that a flooded topic cannot starve the timers.
_MOST_MESSAGES_A_TURN = 256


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
        return _ReusedWaitSet(nodes, executor)
    except (ImportError, AttributeError, TypeError) as error:
        nodes[0].get_logger().info(f"using the standard executor: {error}")
        return standard


class _ReusedWaitSet:
    """Serves subscriptions, timers, guard conditions, services and clients; not actions or QoS events."""

    def __init__(self, nodes: Sequence[GraphNode], executor: Any) -> None:
        from rclpy.impl.implementation_singleton import rclpy_implementation

        subscriptions = [entry for node in nodes for entry in node.subscriptions if entry not in node.polled]
        self._subscriptions = {entry.handle.pointer: _drainer(entry) for entry in subscriptions}
        self._polled = [_drainer(entry) for node in nodes for entry in node.polled]
        self._timers = {entry.handle.pointer: entry for node in nodes for entry in node.timers}
        self._guards = {entry.handle.pointer: entry for node in nodes for entry in node.guards}
        # These are rare, so the executor's own code takes them.
        self._services = {e.handle.pointer: (executor._take_service, e) for n in nodes for e in n.services}
        self._clients = {e.handle.pointer: (executor._take_client, e) for n in nodes for e in n.clients}
        if any(inspect.iscoroutinefunction(entry.callback) for node in nodes for entry in node.services):
            raise TypeError("a service is a coroutine")
        if not hasattr(executor, "_take_timer") or hasattr(executor, "_execute_service"):
            raise TypeError("this rclpy takes messages in another way")
        counts = map(len, (subscriptions, self._guards, self._timers, self._clients, self._services))
        wait_set = self._wait_set = rclpy_implementation.WaitSet(*counts, 0, nodes[0].context.handle)
        self._entities = [
            *((wait_set.add_subscription, entry.handle) for entry in subscriptions),
            *((wait_set.add_guard_condition, entry.handle) for entry in self._guards.values()),
            *((wait_set.add_timer, entry.handle) for entry in self._timers.values()),
            *((wait_set.add_client, entry.handle) for _, entry in self._clients.values()),
            *((wait_set.add_service, entry.handle) for _, entry in self._services.values()),
        ]

    def __call__(self, timeout_s: float) -> float:
        wait_set = self._wait_set
        wait_set.clear_entities()
        for add, handle in self._entities:
            add(handle)
        wait_set.wait(int(timeout_s * 1e9))
        now_s = time.monotonic()
        ready = wait_set.get_ready_entities
        for drain in self._polled:
            drain()
        for pointer in ready("subscription"):
            self._subscriptions[pointer]()
        for pointer in ready("guard_condition") if self._guards else ():
            self._guards[pointer].callback()
        for pointer in ready("timer"):
            timer = self._timers[pointer]
            if timer.handle.is_timer_ready():
                timer.handle.call_timer()
                timer.callback()
        for kind, entries in (("service", self._services), ("client", self._clients)):
            for pointer in ready(kind) if entries else ():
                take, entity = entries[pointer]
                _run_to_end(take(entity))
        return now_s


def _drainer(subscription: Any) -> Callable[[], None]:
    take, callback = subscription.handle.take_message, subscription.callback
    message_type, raw = subscription.msg_type, subscription.raw
    wants_info = subscription._callback_type is not subscription.CallbackType.MessageOnly

    def drain() -> None:
        for _ in range(_MOST_MESSAGES_A_TURN):
            taken = take(message_type, raw)
            if taken is None:
                return
            callback(*taken) if wants_info else callback(taken[0])

    return drain


def _run_to_end(coroutine_function: Any) -> None:
    if coroutine_function is not None:
        for _ in coroutine_function().__await__():
            raise RuntimeError("a callback tried to await")
