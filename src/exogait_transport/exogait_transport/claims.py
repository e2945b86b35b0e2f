"""Locks on Bluetooth that hold across processes and users, and that end with the process that holds them."""

import asyncio
import errno
import hashlib
import os
import socket

_POLL_S = 0.02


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


async def wait_for_claim(name: str) -> socket.socket:
    while (claim := try_claim(name)) is None:
        await asyncio.sleep(_POLL_S)
    return claim
