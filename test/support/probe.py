"""Watches and drives a live graph from a test."""

import time

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import Trigger

from exogait_core import topics
from exogait_node import qos


class Probe:
    """A node with its own context. It only runs inside `wait_until`, `spin_for` and `call`."""

    def __init__(self, environment, namespace="/test"):
        self.namespace = namespace
        self._context = rclpy.Context()
        domain = int(environment["ROS_DOMAIN_ID"])
        rclpy.init(
            args=[], context=self._context, domain_id=domain, signal_handler_options=SignalHandlerOptions.NO
        )
        self.node = rclpy.create_node("probe", namespace=namespace, context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.try_shutdown()

    def collect(self, message_type, topic, profile=qos.RECORDER):
        """A list that fills with the topic's messages."""
        messages = []
        self.node.create_subscription(message_type, topic, lambda message: messages.append(message), profile)
        return messages

    def publisher(self, message_type, topic, profile=qos.PUBLISHER):
        """A publisher that somebody already listens to."""
        publisher = self.node.create_publisher(message_type, topic, profile)
        self.wait_until(publisher.get_subscription_count, f"a subscriber to {topic}")
        return publisher

    def wait_until(self, condition, what, timeout_s=40.0):
        deadline = time.monotonic() + timeout_s
        while not (result := condition()):
            assert time.monotonic() < deadline, f"waited {timeout_s} s for {what}"
            self._executor.spin_once(0.02)
        return result

    def wait_for_nodes(self, *names):
        def all_ready():
            reporters = self.node.get_publishers_info_by_topic(topics.DIAGNOSTICS)
            return set(names) <= {
                entry.node_name for entry in reporters if entry.node_namespace == self.namespace
            }

        self.wait_until(all_ready, f"the nodes {names}")
        self.spin_for(0.5)  # they have yet to find each other

    def spin_for(self, seconds):
        deadline = time.monotonic() + seconds
        while (left_s := deadline - time.monotonic()) > 0:
            self._executor.spin_once(left_s)

    def call(self, service, service_type=Trigger, **fields):
        client = self.node.create_client(service_type, service)
        try:
            self.wait_until(client.service_is_ready, f"the service {service}")
            future = client.call_async(service_type.Request(**fields))
            self.wait_until(future.done, f"an answer from {service}")
            return future.result()
        finally:
            self.node.destroy_client(client)
