"""Polls a MoSeS insole or crutch, which never notifies and samples when it is read."""

import asyncio
import time
from typing import Any

from bleak import BleakClient

from exogait_core.samples import StreamKind
from exogait_transport import ble
from exogait_transport.device_settings import BleSettings
from exogait_transport.link import LinkDown
from exogait_transport.moses import CALIBRATED_LEVEL, Calibrating, Measurement, parse_payload
from exogait_transport.sensor import Sensor

# The firmware samples anew for each fragment of a long read, so a payload has to fit one.
_LEAST_MTU = 200
_ATT_WRITE_HEADER_BYTES = 3
_MTU_PATIENCE_S = 1.0
_MTU_POLL_S = 0.1
# The first read after calibration wakes the IMU, whose output takes a moment to mean anything.
_IMU_SETTLING_S = 0.25
# No unit measures faster than 100 Hz; one that answers at once must not make the driver spin.
_LEAST_READ_PERIOD_S = 0.005
_MOST_UNUSABLE_READS = 50
_STAY_AWAY_S = 5.0


class MosesLink(ble.BleLink):
    """`sensor` gets cells, or load and quaternion. `imu` gets acceleration and quaternion."""

    def __init__(self, settings: BleSettings, sensor: Sensor, imu: Sensor | None = None) -> None:
        super().__init__(settings, [sensor, imu] if imu else [sensor])
        self._sensor = sensor
        self._imu = imu
        self._levels: Calibrating | None = None
        self._repeats = 0
        self._away_until_s = 0.0

    def details(self, sensor: Sensor) -> dict[str, object]:
        # A busy unit repeats its last payload, but so does one at rest: they are counted, and kept.
        return super().details(sensor) | {"repeated_payloads": self._repeats}

    async def _serve(self) -> None:
        await asyncio.sleep(max(0.0, self._away_until_s - time.monotonic()))
        await super()._serve()

    async def _use(self, client: BleakClient, characteristic: Any) -> None:
        mtu = await self._checked_mtu(characteristic) if self._settings.check_mtu else None
        settled_s = time.monotonic() + _IMU_SETTLING_S
        previous, unusable = b"", 0
        while unusable < _MOST_UNUSABLE_READS:
            asked_s = time.monotonic()
            payload = await self._read(client, characteristic)
            answered_s = time.monotonic()
            if measurement := self._measurement(payload, mtu):
                if self.problem:
                    self._connected()
                self._backoff.reset()
                self._repeats += payload == previous
                previous, unusable, self._levels, self._recheck_name_at_s = payload, 0, None, None
                # The unit sampled somewhere between request and reply, and sends no time.
                self._deliver((asked_s + answered_s) / 2, measurement, asked_s >= settled_s)
            else:
                unusable += 1
            if answered_s - asked_s < _LEAST_READ_PERIOD_S:
                await asyncio.sleep(_LEAST_READ_PERIOD_S)
        raise LinkDown(
            f"{self.address} sends nothing readable: restart it, and check that the MTU is over 200"
        )

    async def _checked_mtu(self, characteristic: Any) -> int:
        deadline_s = time.monotonic() + _MTU_PATIENCE_S  # the exchange may end after the services are known
        # On BlueZ the client's own mtu_size is always 23.
        while (mtu := characteristic.max_write_without_response_size + _ATT_WRITE_HEADER_BYTES) < _LEAST_MTU:
            if time.monotonic() > deadline_s:
                raise LinkDown(
                    f"the MTU to {self.address} is {mtu}, and under {_LEAST_MTU} its samples get mixed up: "
                    "raise ExchangeMTU in /etc/bluetooth/main.conf, or with BlueZ before 5.62 set "
                    "`check_mtu: false`"
                )
            await asyncio.sleep(_MTU_POLL_S)
        return mtu

    def _measurement(self, payload: bytes, mtu: int | None) -> Measurement | None:
        if mtu is not None and len(payload) >= mtu - 1:
            self.faults.add("oversized")
            return None
        try:
            parsed = parse_payload(payload)
        except ValueError:
            self.faults.add("unreadable_payloads" if payload else "empty_payloads")
            return None
        if isinstance(parsed, Calibrating):
            # The name was a cached one, or was due to be checked. More reads could strand the unit.
            self._levels, now_s = parsed, time.monotonic()
            self._away_until_s = now_s + _STAY_AWAY_S
            self._recheck_name_at_s = now_s + ble.CALIBRATION_RECHECK_S
            raise self._calibrating()
        if parsed.kind is not self._sensor.stream.kind:
            raise LinkDown(f"{self.address} sends {parsed.kind} data: correct its `name` in the rig")
        return parsed

    def _calibrating(self) -> LinkDown:
        if self._levels is None:
            return super()._calibrating()
        if min(self._levels) >= CALIBRATED_LEVEL:
            return LinkDown(f"{self.address} is done calibrating: restart it unless its LED now turns blue")
        levels = ", ".join(f"{name} {level:g}" for name, level in self._levels._asdict().items())
        return LinkDown(f"{self.address} is still calibrating ({levels}, of 3): {ble.CALIBRATION_ADVICE}")

    def _deliver(self, time_s: float, measurement: Measurement, imu_settled: bool) -> None:
        quaternion = measurement.quaternion_wxyz if imu_settled else ()
        if self._imu and quaternion:
            # First, so that the frame which the insole completes holds this sample too.
            self._imu.take([(time_s, measurement.linear_acceleration_m_s2 + quaternion)])
        is_crutch = measurement.kind is StreamKind.CRUTCH
        self._sensor.take([(time_s, measurement.loads + quaternion if is_crutch else measurement.loads)])
