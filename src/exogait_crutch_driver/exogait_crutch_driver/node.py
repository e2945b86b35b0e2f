"""The crutch driver's node."""

import math
from functools import partial

from exogait_msgs.srv import CalibrateForce

from exogait_core import topics
from exogait_crutch_driver.driver import CrutchSensor, create_links
from exogait_node.driver_node import DriverNode
from exogait_node.runner import run_nodes
from exogait_transport.driver import Driver
from exogait_transport.sensor import Refusal


class CrutchNode(DriverNode[Driver]):
    def __init__(self) -> None:
        super().__init__("crutch_driver", lambda rig, only: Driver(create_links(rig), only))
        for name, sensor in self.hardware.sensors.items():
            assert isinstance(sensor, CrutchSensor)
            self.create_service(CalibrateForce, topics.calibrate_service(name), partial(_calibrate, sensor))


def _calibrate(
    sensor: CrutchSensor, request: CalibrateForce.Request, response: CalibrateForce.Response
) -> CalibrateForce.Response:
    try:
        response.message = sensor.calibrate(request.mass_kg)
        response.success, response.newtons_per_unit = True, sensor.newtons_per_unit
    except Refusal as refusal:
        response.success, response.message, response.newtons_per_unit = False, str(refusal), math.nan
    return response


def main() -> None:
    run_nodes(lambda: [CrutchNode()])


if __name__ == "__main__":
    main()
