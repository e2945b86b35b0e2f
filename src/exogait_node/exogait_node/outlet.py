"""Links one stage's node to the next: over a topic, or by a direct call when both share a process."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from exogait_core.pipeline_messages import MALFORMED
from exogait_node import qos
from exogait_node.graph_node import GraphNode

T = TypeVar("T")

# Takes a value, and the message that it arrived in if it did.
Consumer = Callable[[T, Any], None]


class Outlet(Generic[T]):
    def __init__(
        self, node: GraphNode, message_type: Any, topic: str, encode: Callable[[T, Any], Any]
    ) -> None:
        self._publisher = node.create_publisher(message_type, topic, qos.PUBLISHER)
        self._encode = encode
        self.direct_consumer: Consumer[T] | None = None

    def send(self, value: T, input_message: Any = None) -> None:
        """`input_message` is the message that `value` answers and embeds, if there was one."""
        if self.direct_consumer:
            self.direct_consumer(value, None)
            if not self._publisher.get_subscription_count():
                return
        self._publisher.publish(self._encode(value, input_message))


def receive(
    node: GraphNode,
    upstream: Outlet[T] | None,
    message_type: Any,
    topic: str,
    decode: Callable[[Any], T],
    consumer: Consumer[T],
) -> None:
    """Feeds `consumer` from `upstream`, or from the topic where there is none."""
    if upstream:
        upstream.direct_consumer = consumer
        return

    def on_message(message: Any) -> None:
        try:
            value = decode(message)
        except MALFORMED as error:
            node.get_logger().error(
                f"dropped a malformed message on {topic}: {error}", throttle_duration_sec=5
            )
            return
        consumer(value, message)

    node.listen(message_type, topic, on_message)
