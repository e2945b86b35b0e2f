"""What an IMU reads on the simulated body, in its body part's axes."""

import math
import random

from exogait_core.rig import Segment, Stream
from exogait_core.samples import STANDARD_GRAVITY_M_S2, Side
from exogait_sim.body import Body
from exogait_sim.curve import Curve

_ACCEL_NOISE_M_S2 = 0.04
_GYRO_NOISE_RAD_S = 0.005
_GYRO_BIAS_RAD_S = 0.003
_STRAP_TILT_RAD = 0.04
# The sensor's height above the joint that carries it (the hip for a thigh, the ankle for a shin),
# and how much of a heel strike's jolt reaches it.
_LEVERS_M = {Segment.THIGH: -0.22, Segment.SHIN: 0.12}
_JOLTS = {Segment.FOOT: 1.0, Segment.SHIN: 0.6, Segment.THIGH: 0.35}
_TRUNK_JOLT = 0.1


class ImuSensor:
    def __init__(self, body: Body, stream: Stream, rng: random.Random) -> None:
        self._body, self._gauss = body, rng.gauss
        segment = stream.segment or Segment.OTHER
        self._leg = leg = body.legs[Side.LEFT if stream.side is Side.CENTER else stream.side]
        self._on_ankle = segment in (Segment.FOOT, Segment.SHIN)
        self._roll, self._pitch, self._yaw = {
            Segment.FOOT: (leg.foot_roll, leg.foot_pitch, leg.foot_yaw),
            Segment.SHIN: (Curve(), leg.shin_pitch, leg.foot_yaw),
            Segment.THIGH: (body.roll, leg.thigh_pitch, body.yaw),
        }.get(segment, (body.roll, body.pitch, body.yaw))
        self._lever_m = _LEVERS_M.get(segment, 0.0)
        self._jolts = (
            [(leg.impact_m_s2, _JOLTS[segment])]
            if segment in _JOLTS
            else [(each.impact_m_s2, _TRUNK_JOLT) for each in body.legs.values()]
        )
        self._tilt = [rng.uniform(-_STRAP_TILT_RAD, _STRAP_TILT_RAD) for _ in range(2)]
        self._bias = [rng.gauss(0.0, _GYRO_BIAS_RAD_S) for _ in range(3)]

    def read(self, time_s: float) -> tuple[float, ...]:
        roll, roll_rate, _ = self._roll.motion(time_s)
        pitch, pitch_rate, pitch_accel = self._pitch.motion(time_s)
        yaw, yaw_rate, _ = self._yaw.motion(time_s)
        roll, pitch = roll + self._tilt[0], pitch + self._tilt[1]
        forward, leftward, up = self._acceleration(time_s, yaw_rate)
        sin_roll, cos_roll = math.sin(roll), math.cos(roll)
        sin_pitch, cos_pitch = math.sin(pitch), math.cos(pitch)
        along_x = cos_pitch * forward - sin_pitch * up + self._lever_m * pitch_accel
        along_z = sin_pitch * forward + cos_pitch * up - self._lever_m * pitch_rate**2
        upright_rate = cos_pitch * yaw_rate
        gauss, bias = self._gauss, self._bias
        return (
            gauss(along_x, _ACCEL_NOISE_M_S2),
            gauss(cos_roll * leftward + sin_roll * along_z, _ACCEL_NOISE_M_S2),
            gauss(cos_roll * along_z - sin_roll * leftward, _ACCEL_NOISE_M_S2),
            gauss(bias[0] + roll_rate - sin_pitch * yaw_rate, _GYRO_NOISE_RAD_S),
            gauss(bias[1] + cos_roll * pitch_rate + sin_roll * upright_rate, _GYRO_NOISE_RAD_S),
            gauss(bias[2] + cos_roll * upright_rate - sin_roll * pitch_rate, _GYRO_NOISE_RAD_S),
            *_quaternion(roll, pitch, yaw),
        )

    def _acceleration(self, time_s: float, yaw_rate: float) -> tuple[float, float, float]:
        """Of the joint that carries the sensor: forward, leftward and up, with gravity."""
        up = STANDARD_GRAVITY_M_S2
        for impact, share in self._jolts:
            up += share * impact.value(time_s)
        if self._on_ankle:
            _, speed, forward = self._leg.foot_forward_m.motion(time_s)
            return forward, speed * yaw_rate, up + self._leg.foot_height_m.motion(time_s)[2]
        speed, forward, _ = self._body.speed_m_s.motion(time_s)
        leftward = self._body.leftward_m.motion(time_s)[2] + speed * yaw_rate
        return forward, leftward, up + self._body.height_m.motion(time_s)[2]


def _quaternion(roll: float, pitch: float, yaw: float) -> tuple[float, float, float, float]:
    sr, cr = math.sin(roll / 2), math.cos(roll / 2)
    sp, cp = math.sin(pitch / 2), math.cos(pitch / 2)
    sy, cy = math.sin(yaw / 2), math.cos(yaw / 2)
    return (
        sr * cp * cy - cr * sp * sy,
        cr * sp * cy + sr * cp * sy,
        cr * cp * sy - sr * sp * cy,
        cr * cp * cy + sr * sp * sy,
    )
