"""A D-Bus daemon for one set of virtual devices, which cannot outlive the process that started it."""

import hashlib
import os
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from exogait_core.errors import InputError

_CONFIG = """<busconfig>
  <listen>{address}</listen>
  <auth>EXTERNAL</auth>
  <policy context="default">
    <allow send_destination="*"/>
    <allow receive_sender="*"/>
    <allow own="*"/>
  </policy>
</busconfig>
"""
# The shell waits for its input to close, which also happens when its parent is killed.
_WATCHDOG = '"$@" & exec >&- 2>&-; read -r _; kill $!; wait'


def bus_address(folder: Path) -> str:
    """An abstract socket: it leaves no file, and the folder's path may be too long for a socket's."""
    return f"unix:abstract=exogait-bus-{hashlib.sha256(os.fsencode(folder.resolve())).hexdigest()[:32]}"


def find_daemon() -> str:
    if program := shutil.which("dbus-daemon"):
        return program
    raise InputError(
        "dbus-daemon: not found, and virtual Bluetooth devices need it; install the package dbus"
    )


@contextmanager
def private_bus(folder: Path) -> Iterator[str]:
    """Gives the address once the daemon listens. Only this user may connect."""
    address, config = bus_address(folder), folder / "bus.conf"
    config.write_text(_CONFIG.format(address=address), "utf-8")
    daemon = [find_daemon(), f"--config-file={config}", "--nofork", "--nosyslog", "--print-address"]
    with subprocess.Popen(
        ["/bin/sh", "-c", _WATCHDOG, "sh", *daemon],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,  # it warns of harmless things, such as its limit of descriptors
        start_new_session=True,  # Ctrl-C must not take the bus away before the drivers have disconnected
    ) as process:
        assert process.stdout
        if not process.stdout.readline():
            reason = " ".join(process.communicate()[1].decode(errors="replace").split())
            raise OSError(f"dbus-daemon did not start: {reason}")
        yield address
