"""Serves every device of a virtual rig."""

import asyncio
import time
from contextlib import ExitStack
from pathlib import Path

from exogait_core.errors import InputError
from exogait_core.rig import Rig
from exogait_core.samples import StreamKind
from exogait_insole_driver.driver import unit_imu
from exogait_sim.devices.firmware import Source, create_firmware
from exogait_sim.devices.moses_unit import MosesUnit, Peripheral, TriggerUnit
from exogait_sim.devices.packet_unit import PacketUnit
from exogait_sim.devices.ports import PtyPort, UdpPort
from exogait_sim.devices.private_bus import private_bus
from exogait_transport.device_settings import BleSettings, SerialSettings, UdpSettings, driver_kind
from exogait_transport.loop_thread import LoopThread


class VirtualDevices:
    """A context manager, for a rig and folder of `plan_virtual_rig`.

    `source` is called from another thread, with seconds since `started_s` on `time.monotonic()`. Faults
    are injected through the units: `moses` and `packets`, by stream name, and `trigger`.
    """

    def __init__(self, rig: Rig, folder: Path, source: Source) -> None:
        self.started_s = time.monotonic()
        self.moses: dict[str, MosesUnit] = {}
        self.packets: dict[str, PacketUnit] = {}
        self.trigger: TriggerUnit | None = None
        self._folder = folder.resolve()
        self._ports: dict[str, PtyPort | UdpPort] = {}
        for name, stream in rig.streams.items():
            if driver_kind(stream) is not stream.kind:
                continue
            firmware = create_firmware(rig, stream)
            if isinstance(firmware.link, BleSettings):
                imu = unit_imu(rig, stream) if stream.kind is StreamKind.INSOLE else None
                self.moses[name] = MosesUnit(firmware, imu, source, self.started_s)
            else:
                self.packets[name] = PacketUnit(firmware, self._port(firmware.link), source)
        if rig.trigger is not None:
            from exogait_insole_driver.trigger import load_trigger  # imports bleak

            self.trigger = TriggerUnit(load_trigger(rig))

    def __enter__(self) -> "VirtualDevices":
        peripherals: list[Peripheral] = [*self.moses.values(), *filter(None, [self.trigger])]
        with ExitStack() as stack:
            for port in self._ports.values():
                port.open()
                stack.callback(port.close)
            address = stack.enter_context(private_bus(self._folder)) if peripherals else ""
            thread = LoopThread()
            thread.start()
            stack.callback(thread.stop)
            if self.packets:
                thread.keep_running(self._send_packets())
            if peripherals:
                from exogait_sim.devices.bluez import FakeBluez

                self.bluez = FakeBluez(peripherals)
                thread.submit(self.bluez.start(address)).result()
                thread.keep_running(self.bluez.run())
            self._resources = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._resources.close()

    def _port(self, link: SerialSettings | UdpSettings) -> PtyPort | UdpPort:
        if isinstance(link, UdpSettings):
            return self._ports.setdefault(link.place, UdpPort(link.port))
        if Path(link.port).parent != self._folder:  # its name is about to be replaced
            raise InputError(f"{link.port}: is not a virtual port in {self._folder}")
        return self._ports.setdefault(link.place, PtyPort(Path(link.port)))

    async def _send_packets(self) -> None:
        units = self.packets.values()
        while True:
            time_s = time.monotonic() - self.started_s
            for unit in units:
                unit.send_until(time_s)
            unplugged = [unit.port for unit in units if unit.unplugged]
            for port in self._ports.values():
                port.flush()
                if port in unplugged:
                    port.close()
                else:
                    port.open()
            await asyncio.sleep(self.started_s + min([unit.due_s for unit in units]) - time.monotonic())
