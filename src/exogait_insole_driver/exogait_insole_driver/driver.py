"""Builds the links of a rig's insoles."""

from exogait_core.errors import InputError
from exogait_core.rig import Rig, Segment, Stream
from exogait_core.samples import StreamKind
from exogait_insole_driver.sensors import FootImuSensor, InsoleSensor, InsoleSettings
from exogait_transport import wiring
from exogait_transport.device_settings import (
    BleSettings,
    LinkSettings,
    device_refusal,
    driver_kind,
    load_device,
)
from exogait_transport.link import Link
from exogait_transport.moses import FSR_KEYS


def load_insole(rig: Rig, stream: Stream) -> tuple[LinkSettings, InsoleSettings]:
    return load_device(rig, stream, InsoleSettings, ("ble", "serial", "udp"))


def unit_imu(rig: Rig, insole: Stream) -> Stream | None:
    """The stream that takes the IMU of an insole's unit."""
    imu = rig.find(StreamKind.IMU, insole.side, Segment.FOOT)
    return imu if imu and driver_kind(imu) is StreamKind.INSOLE else None


def create_links(rig: Rig) -> list[Link]:
    wires = []
    for stream in rig.of_kind(StreamKind.INSOLE):
        if stream.device is None:
            continue
        link, settings = load_insole(rig, stream)
        if isinstance(link, BleSettings):
            imu = unit_imu(rig, stream)
            sensor = InsoleSensor(stream, settings, _moses_order(rig, stream))
            wires.append(wiring.Wire(link, sensor, FootImuSensor(imu) if imu else None))
        else:
            wires.append(wiring.Wire(link, InsoleSensor(stream, settings)))
    _check_unit_imus(rig, [wire.imu.stream for wire in wires if wire.imu])
    return wiring.join(rig, wires)


def _moses_order(rig: Rig, stream: Stream) -> list[int]:
    zones = [cell.zone for cell in stream.layout.cells] if stream.layout else []
    if sorted(zones) != sorted(FSR_KEYS):
        raise InputError(
            f"{rig.origin}: streams.{stream.name}.layout: a MoSeS insole has three cells, "
            f"in the zones {', '.join(FSR_KEYS)}; use moses_s, moses_m or moses_l"
        )
    return [list(FSR_KEYS).index(zone) for zone in zones]


def _check_unit_imus(rig: Rig, served: list[Stream]) -> None:
    for stream in rig.of_kind(StreamKind.IMU):
        if driver_kind(stream) is not StreamKind.INSOLE:
            continue
        if stream not in served:
            reason = "link: insole is for a foot IMU with an insole of `link: ble` on the same side"
            raise device_refusal(rig, stream, reason)
        for key in stream.device or ():
            if key != "link":
                raise device_refusal(rig, stream, f"{key}: unknown key; `link: insole` takes no other")
