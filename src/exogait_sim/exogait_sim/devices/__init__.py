"""Virtual devices that speak the real wire protocols to the unmodified drivers."""

from exogait_sim.devices.plan import plan_virtual_rig
from exogait_sim.devices.virtual_devices import VirtualDevices

__all__ = ["VirtualDevices", "plan_virtual_rig"]
