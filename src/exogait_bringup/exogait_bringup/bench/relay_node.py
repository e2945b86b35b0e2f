"""The yardstick: a bare rclpy node that passes one small message on, on the standard executor."""

from contextlib import suppress

import rclpy
from geometry_msgs.msg import PointStamped
from rclpy.executors import ExternalShutdownException
from rclpy.qos import qos_profile_sensor_data


def main() -> None:
    rclpy.init()
    node = rclpy.create_node("relay")
    position = node.declare_parameter("position", 0).value
    publisher = node.create_publisher(PointStamped, f"hop_{position + 1}", 10)
    node.create_subscription(PointStamped, f"hop_{position}", publisher.publish, qos_profile_sensor_data)
    # A signal can end the context in the middle of a publish, which rclpy reports as a RuntimeError.
    with suppress(KeyboardInterrupt, ExternalShutdownException, RuntimeError):
        rclpy.spin(node)


if __name__ == "__main__":
    main()
