"""Points a rig's devices at virtual ones."""

import socket
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from exogait_core.rig import Rig
from exogait_sim.devices.private_bus import bus_address, find_daemon
from exogait_transport.device_settings import LOOPBACK


def plan_virtual_rig(rig: Rig, folder: Path) -> tuple[Rig, dict[str, str]]:
    """The rig for `VirtualDevices` in `folder`, and the environment that keeps drivers off real Bluetooth.

    No port or address of the given rig is left in it.
    """
    devices = {name: dict(stream.device) for name, stream in rig.streams.items() if stream.device is not None}
    if rig.trigger is not None or any(device.get("link") == "ble" for device in devices.values()):
        find_daemon()
    ports: dict[tuple[Any, ...], str | int] = {}
    with ExitStack() as held:  # so that no port is handed out twice
        for device in devices.values():
            link = device.get("link")
            # Units that only their sender told apart now get a port each.
            place = (link, device.get("port"), device.pop("sender", LOOPBACK))
            device.pop("bind", None)
            if link == "serial":
                device["port"] = ports.setdefault(place, str(folder.resolve() / f"tty{len(ports)}"))
            elif link == "udp":
                spare = held.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
                spare.bind((LOOPBACK, 0))
                device["port"] = ports.setdefault(place, spare.getsockname()[1])
    streams = {name: replace(stream, device=devices.get(name)) for name, stream in rig.streams.items()}
    return replace(rig, streams=streams), {"DBUS_SYSTEM_BUS_ADDRESS": bus_address(folder)}
