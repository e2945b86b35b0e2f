"""Serial and UDP links. Several units may share one, each feeding its own sensor."""

import asyncio
import errno
import os
import socket
import termios
import time
from collections import defaultdict
from collections.abc import Callable, Sequence

import serial

from exogait_transport.device_settings import SerialSettings, UdpSettings
from exogait_transport.link import Link, LinkDown
from exogait_transport.sensor import Sensor
from exogait_transport.timeline import Timeline
from exogait_transport.wire import MOST_BYTES, Decoder, Packet

# A Bluetooth serial port may stay open after its link is gone. An Arduino boots for 2 s when opened.
_REOPEN_AFTER_S = 5.0
_MOST_BYTES_A_TURN = 65536
_MOST_DATAGRAMS_A_TURN = 256
_SERIAL_ADVICE = {
    errno.ENOENT: "does not exist: plug the device in, run `rfcomm bind`, or correct `port`",
    errno.EACCES: "may not be opened: add yourself to its group, usually dialout, and log in again",
    errno.EBUSY: "is in use: close the other program",
    errno.EAGAIN: "is in use: close the other program",
}
_UDP_ADVICE = {
    errno.EADDRINUSE: "is in use: close the other program, or choose another `port`",
    errno.EADDRNOTAVAIL: "cannot be opened: `bind` is no address of this computer; join that network",
}

# Who sent a packet: an IP address, empty on a serial port, and a unit number.
Source = tuple[str, int]


class _PacketLink(Link):
    def __init__(self, address: str, routes: dict[Source, Sensor]) -> None:
        super().__init__(address, list(routes.values()))
        self._routes = routes
        self._timelines = {s: Timeline(s.stream.rate_hz, s.faults) for s in self.sensors}
        self._heard_s = 0.0

    def details(self, sensor: Sensor) -> dict[str, object]:
        # Positive for a device whose clock runs fast.
        return super().details(sensor) | {
            "clock_drift_ppm": round(-1e6 * self._timelines[sensor].clock.drift)
        }

    def _deliver(self, packets: Sequence[tuple[str, Packet]]) -> None:
        self._heard_s = time.monotonic()
        by_sensor = defaultdict(list)
        for sender, packet in packets:
            if sensor := self._routes.get((sender, packet.unit)):
                by_sensor[sensor].append(packet)
            else:
                self.faults.add("unknown_unit", f"data arrives for unit {packet.unit}: check the `unit` key")
        for sensor, its_packets in by_sensor.items():
            self._backoff.reset()
            sensor.take(self._timelines[sensor].place(its_packets, self._heard_s))

    async def _listen(self, descriptor: int, read: Callable[[], None], patience_s: float | None) -> None:
        """Calls `read` whenever there is input, until it raises or nothing has come for `patience_s`."""
        loop = asyncio.get_running_loop()
        failure: asyncio.Future[Exception] = loop.create_future()

        def on_readable() -> None:
            try:
                read()
            except BlockingIOError:
                pass
            except Exception as error:
                loop.remove_reader(descriptor)
                failure.set_result(error)

        self._connected()
        self._heard_s = time.monotonic()
        loop.add_reader(descriptor, on_readable)
        try:
            while patience_s is None or time.monotonic() - self._heard_s < patience_s:
                await asyncio.wait([failure], timeout=patience_s)
                if failure.done():
                    raise failure.result()
        finally:
            loop.remove_reader(descriptor)


class SerialLink(_PacketLink):
    def __init__(self, settings: SerialSettings, routes: dict[Source, Sensor]) -> None:
        super().__init__(settings.place, routes)
        self._settings = settings

    async def _serve(self) -> None:
        decoder = Decoder(self._settings.csv_columns, self.faults)
        # Opening a Bluetooth port can take seconds.
        with await asyncio.to_thread(self._open) as port:

            def read() -> None:
                data = os.read(port.fileno(), _MOST_BYTES_A_TURN)
                if not data:
                    raise EOFError
                self._deliver([("", packet) for packet in decoder.feed(data)])

            try:
                await self._listen(port.fileno(), read, _REOPEN_AFTER_S)
            except (OSError, EOFError) as error:
                raise LinkDown(f"{self.address} was lost: check the cable, or the battery") from error
        raise LinkDown(f"nothing arrives from {self.address}: check that the device is on and sending")

    def _open(self) -> serial.Serial:
        try:
            return serial.Serial(self._settings.port, self._settings.baud, timeout=0, exclusive=True)
        except (OSError, ValueError, termios.error) as error:
            advice = _SERIAL_ADVICE.get(getattr(error, "errno", 0), f"is no usable serial port: {error}")
            raise LinkDown(f"{self.address} {advice}") from error


class UdpLink(_PacketLink):
    def __init__(self, settings: UdpSettings, routes: dict[Source, Sensor]) -> None:
        super().__init__(settings.place, routes)
        self._settings = settings
        self._senders = {sender for sender, _ in routes}
        self._decoder = Decoder(settings.csv_columns, self.faults)

    async def _serve(self) -> None:
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as listener:
            listener.setblocking(False)
            try:
                listener.bind((self._settings.bind, self._settings.port))
            except OSError as error:
                advice = _UDP_ADVICE.get(error.errno or 0, f"cannot be opened: {error.strerror}")
                raise LinkDown(f"{self.address} {advice}") from error
            await self._listen(listener.fileno(), lambda: self._read(listener), None)

    def _read(self, listener: socket.socket) -> None:
        packets = []
        for _ in range(_MOST_DATAGRAMS_A_TURN):
            try:
                data, (sender, _port) = listener.recvfrom(MOST_BYTES + 1)
            except BlockingIOError:
                break
            if sender in self._senders:
                packets += [(sender, packet) for packet in self._decoder.datagram(data)]
            else:
                advice = f"data from {sender} is ignored: if that is the device, make it the `sender`"
                self.faults.add("foreign_packets", advice)
        self._deliver(packets)
