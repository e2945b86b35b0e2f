"""Turns whole columns of IMU samples into a body part's axes."""

from collections.abc import Sequence

import numpy as np

from exogait_core.mounting import Mounting
from exogait_recording.readers.timeline import Floats


def to_body(imu_values: Floats, mounting_rpy_deg: Sequence[float]) -> Floats:
    """`imu_values` has 6 columns, accelerometer and gyro, or 10 with the quaternion."""
    mounting = Mounting(mounting_rpy_deg)
    if mounting.is_identity:
        return imu_values
    # The turn is linear, so its effect on unit vectors is its matrix.
    matrix = np.array([mounting.to_body(unit) for unit in np.eye(10).tolist()])
    parts = [slice(0, 3), slice(3, 6), slice(6, 10)][: imu_values.shape[1] // 3]
    # Summed by column: a matrix product rounds differently for different numbers of rows.
    return np.hstack(
        [
            sum(imu_values[:, [row]] * matrix[row, part] for row in range(part.start, part.stop))
            for part in parts
        ]
    )
