"""The IMU driver's node."""

from exogait_imu_driver.driver import create_links
from exogait_node.driver_node import DriverNode
from exogait_node.runner import run_nodes
from exogait_transport.driver import Driver


def main() -> None:
    run_nodes(lambda: [DriverNode("imu_driver", lambda rig, only: Driver(create_links(rig), only))])


if __name__ == "__main__":
    main()
