"""The benchmark: the graph beside bare rclpy relays, on simulated sensors."""
