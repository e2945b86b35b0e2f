"""Who may use the page: the address that it is served on, its token, and the checks on each request."""

import codecs
import hmac
import ipaddress
import re
import socket
from dataclasses import dataclass, field
from pathlib import Path

from exogait_core.errors import InputError

# These characters pass unchanged through a URL, a header and a cookie.
_TOKEN = re.compile(rb"[A-Za-z0-9_.~-]{16,256}")
_HOST_HEADER = re.compile(r"(?:\[(?P<ipv6>[0-9a-f:.]+)\]|(?P<name>[a-z0-9._-]+))(?::[0-9]{1,5})?")
_MOST_FILE_BYTES = 1024


@dataclass(frozen=True)
class Access:
    host: str
    token: str = field(default="", repr=False)

    def knows_host(self, host_header: str, local_address: str) -> bool:
        """Whether a request names this computer. A site that points its own name at us does not.

        Any port will do, since a tunnel changes it.
        """
        match = _HOST_HEADER.fullmatch(host_header.lower())
        if not match:
            return False
        name = match["ipv6"] or match["name"]
        if is_loopback(name) or name in (self.host.lower(), local_address):
            return True
        computer = socket.gethostname().lower()
        return bool(self.token) and name in (computer, f"{computer}.local")

    def accepts(self, token: str) -> bool:
        return not self.token or hmac.compare_digest(token.encode(errors="replace"), self.token.encode())


def is_same_origin(origin: str, host_header: str) -> bool:
    return origin.lower() in (f"http://{host_header.lower()}", f"https://{host_header.lower()}")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def load_access(host: str, token_file: Path | None) -> Access:
    """Refuses to serve other computers without a token."""
    if token_file is None:
        if not is_loopback(host):
            raise InputError(
                f"monitor host {host!r}: other computers could arm the exoskeleton; give a token file"
            )
        return Access(host)
    try:
        with token_file.open("rb") as file:
            token = file.read(_MOST_FILE_BYTES).removeprefix(codecs.BOM_UTF8).strip()
    except OSError as error:
        raise InputError(f"{token_file}: cannot be read as the monitor's token: {error.strerror}") from error
    if not _TOKEN.fullmatch(token):
        raise InputError(f"{token_file}: a token is one line of 16 to 256 letters, digits and _ . ~ -")
    return Access(host, token.decode())
