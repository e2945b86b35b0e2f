import numpy as np
import pytest
from transforms3d.euler import euler2mat, euler2quat
from transforms3d.quaternions import quat2mat

from exogait_core.mounting import Mounting


def test_a_mounted_sensor_reads_as_its_body_part_does():
    rpy_deg = (100.0, -20.0, 35.0)
    sensor_in_body = euler2mat(*np.radians(rpy_deg))
    w, x, y, z = euler2quat(0.3, 0.2, -1.0)
    body = (0.5, 0.0, 9.8, 0.1, -2.0, 0.3, x, y, z, w)

    sensor = Mounting(rpy_deg).to_sensor(body)

    assert sensor[:3] == pytest.approx(sensor_in_body.T @ body[:3])
    assert sensor[3:6] == pytest.approx(sensor_in_body.T @ body[3:6])
    assert quat2mat((sensor[9], *sensor[6:9])) == pytest.approx(quat2mat((w, x, y, z)) @ sensor_in_body)
    assert Mounting(rpy_deg).to_body(sensor) == pytest.approx(body)
