"""Finds a MoSeS unit and holds a connection to it, around the pitfalls of BlueZ and bleak."""

import asyncio
import logging
import time
from collections.abc import Iterator
from contextlib import AsyncExitStack, contextmanager, suppress
from typing import Any

from bleak import BleakClient, BleakScanner
from bleak.backends.device import BLEDevice
from bleak.exc import BleakError
from dbus_fast import BusType, Message, MessageType, unpack_variants
from dbus_fast.aio import MessageBus
from dbus_fast.errors import DBusFastError

from exogait_transport.claims import try_claim, wait_for_claim
from exogait_transport.device_settings import BleSettings
from exogait_transport.link import Link, LinkDown
from exogait_transport.moses import CALIBRATING_SUFFIX, CHARACTERISTIC_UUID
from exogait_transport.sensor import Sensor

# Short, because no other unit can connect meanwhile.
_SCAN_S = 1.5
_BLUEZ_PATIENCE_S = 5.0
_CONNECT_PATIENCE_S = 10.0
_DISCONNECT_PATIENCE_S = 3.0
# A read can strand a calibrating unit, so its name is believed for this long before one read checks it.
CALIBRATION_RECHECK_S = 30.0
CALIBRATION_ADVICE = "hold it still, then in six poses, then draw figures of eight until its LED is blue"
_BLUETOOTH_ERRORS = (BleakError, DBusFastError, OSError, EOFError)

# bleak warns of conditions that are handled and reported here.
logging.getLogger("bleak").setLevel(logging.ERROR)


class BleLink(Link):
    def __init__(self, settings: BleSettings, sensors: list[Sensor]) -> None:
        super().__init__(settings.place, sensors)
        self._settings = settings
        self._recheck_name_at_s: float | None = None
        self._lost = asyncio.Event()
        # Scans for a unit that is switched off must not keep the others waiting.
        self._was_absent = False

    async def _use(self, client: BleakClient, characteristic: Any) -> None:
        """Works with a connected unit until something fails."""
        raise NotImplementedError

    async def _read(self, client: BleakClient, characteristic: Any) -> bytes:
        try:
            async with asyncio.timeout(self._settings.read_timeout_s):
                return bytes(await client.read_gatt_char(characteristic))
        except TimeoutError as error:  # the read is still pending in BlueZ, so the connection has to go
            self.faults.add("stalled_reads")
            raise LinkDown(
                f"{self.address} stopped answering: restart it if it does not come back"
            ) from error
        except _BLUETOOTH_ERRORS as error:
            raise self._link_lost() from error

    def _link_lost(self) -> LinkDown:
        return LinkDown(f"the link to {self.address} was lost: check its distance and battery")

    async def _serve(self) -> None:
        async with AsyncExitStack() as stack:
            # Adapters fail with InProgress when two programs scan and connect at once.
            with await wait_for_claim("adapter", eager=not self._was_absent):
                with _explained("Bluetooth is not available", "start bluetoothd and switch an adapter on"):
                    async with asyncio.timeout(_SCAN_S + _BLUEZ_PATIENCE_S):
                        device = await self._find()
                claim = try_claim(device.address)
                if claim is None:
                    raise LinkDown(f"{self.address} is in use by another exogait program: stop that first")
                stack.enter_context(claim)
                lost = self._lost = asyncio.Event()
                client = BleakClient(device, lambda _: lost.set(), timeout=_CONNECT_PATIENCE_S)
                stack.push_async_callback(_disconnect, client)
                with _explained(f"{self.address} did not connect", "restart it if this goes on"):
                    await client.connect()
                    characteristic = client.services.get_characteristic(CHARACTERISTIC_UUID)
            if characteristic is None:
                raise LinkDown(f"{self.address} lacks the MoSeS characteristic: check its firmware")
            await self._use(client, characteristic)

    async def _find(self) -> BLEDevice:
        # The units advertise no service, so the scan cannot be filtered by one.
        device = await BleakScanner.find_device_by_filter(
            lambda found, advertised: self._is_ours(advertised.local_name, found.address), timeout=_SCAN_S
        )
        device = device or await self._left_connected()
        self._was_absent = device is None
        if device is None:
            self._recheck_name_at_s = None
            raise LinkDown(
                f"{self.address} was not found: switch it on, or restart it whatever its LED shows, "
                "and disconnect it from other computers"
            )
        if device.details["props"].get("Name") != self._settings.name:
            now_s = time.monotonic()
            if self._recheck_name_at_s is None:
                self._recheck_name_at_s = now_s + CALIBRATION_RECHECK_S
            if now_s < self._recheck_name_at_s:
                raise self._calibrating()
        return device

    def _calibrating(self) -> LinkDown:
        return LinkDown(f"{self.address} is still calibrating: {CALIBRATION_ADVICE}")

    def _is_ours(self, name: str | None, address: str) -> bool:
        ours = self._settings
        named = name in (ours.name, ours.name + CALIBRATING_SUFFIX)
        return named and address.upper() == (ours.address or address).upper()

    async def _left_connected(self) -> BLEDevice | None:
        """BlueZ keeps the link of a program that was killed, and a connected unit does not advertise."""
        bus = await MessageBus(bus_type=BusType.SYSTEM).connect()
        try:
            manager = "org.freedesktop.DBus.ObjectManager"
            reply = await bus.call(Message("org.bluez", "/", manager, "GetManagedObjects"))
        finally:
            bus.disconnect()
            await bus.wait_for_disconnect()
        objects = unpack_variants(reply.body[0]) if reply.message_type is MessageType.METHOD_RETURN else {}
        for path, interfaces in objects.items():
            known = interfaces.get("org.bluez.Device1", {})
            if known.get("Connected") and self._is_ours(known.get("Name"), known["Address"]):
                return BLEDevice(known["Address"], known["Name"], {"path": path, "props": known})
        return None


@contextmanager
def _explained(what: str, advice: str) -> Iterator[None]:
    try:
        yield
    except _BLUETOOTH_ERRORS as error:
        cause = error.args[0] if isinstance(error, BleakError) and error.args else str(error)
        raise LinkDown(f"{what} ({cause or 'no answer'}): {advice}") from error


async def _disconnect(client: BleakClient) -> None:
    """Needed even after the unit dropped the link: bleak otherwise keeps a descriptor open."""
    with suppress(*_BLUETOOTH_ERRORS):
        async with asyncio.timeout(_DISCONNECT_PATIENCE_S):
            await client.disconnect()
