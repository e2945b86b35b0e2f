"""Locks on Bluetooth that hold across processes and users, and that end with the process that holds them."""

import asyncio
import errno
import hashlib
import os
import random
import socket

_EAGER_POLL_S = 0.03
_PATIENT_POLL_S = 0.5


def try_claim(name: str) -> socket.socket | None:
    """A socket to close when done, or None if somebody holds the claim."""
    # Virtual devices have a bus of their own, and must not hold up real ones.
    bus = os.environ.get("DBUS_SYSTEM_BUS_ADDRESS", "")
    claim = socket.socket(socket.AF_UNIX)
    try:
        claim.bind(f"\0exogait-ble-{hashlib.sha256(os.fsencode(bus + name)).hexdigest()}")
    except OSError as error:
        claim.close()
        if error.errno != errno.EADDRINUSE:
            raise
        return None
    return claim


async def wait_for_claim(name: str, eager: bool) -> socket.socket:
    """The eager ask far more often, and so usually come first."""
    while (claim := try_claim(name)) is None:
        await asyncio.sleep(random.uniform(0.0, _EAGER_POLL_S if eager else _PATIENT_POLL_S))
    return claim
