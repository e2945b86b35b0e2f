"""Runs the web server on a thread of its own, so that no client can hold up the node."""

import asyncio
import os
import socket
import threading
from pathlib import Path

from aiohttp import web

from exogait_core.errors import InputError
from exogait_core.rig import Rig
from exogait_monitor.access import Access
from exogait_monitor.feed import Feed
from exogait_monitor.routes import Routes, Services

_SHUTDOWN_PATIENCE_S = 0.3


class Server:
    """Listens from the moment that it is built. Port 0 takes a free one."""

    def __init__(self, rig: Rig, recordings: Path, access: Access, port: int, call: Services) -> None:
        listener = _listen(access.host, port)
        address, port = listener.getsockname()[:2]
        host = socket.gethostname() if address in ("0.0.0.0", "::") else access.host
        self.url = f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
        self._feed = Feed()
        self._runner = web.AppRunner(
            Routes(rig, recordings, self._feed, call).application(access),
            access_log=None,
            handler_cancellation=True,
            shutdown_timeout=_SHUTDOWN_PATIENCE_S,
        )
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, name="web", daemon=True)
        self._thread.start()
        asyncio.run_coroutine_threadsafe(self._start(listener), self._loop).result()

    @property
    def is_watched(self) -> bool:
        return self._feed.sockets > 0

    def publish(self, state: str, traces: str) -> None:
        """Both are JSON. May be called from any thread."""
        self._loop.call_soon_threadsafe(self._feed.publish, state, traces)

    def close(self) -> None:
        asyncio.run_coroutine_threadsafe(self._stop(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    async def _start(self, listener: socket.socket) -> None:
        await self._runner.setup()
        await web.SockSite(self._runner, listener).start()

    async def _stop(self) -> None:
        await self._runner.cleanup()
        # A cancelled export still has its process to end and its files to remove.
        if unfinished := asyncio.all_tasks() - {asyncio.current_task()}:
            await asyncio.wait(unfinished, timeout=_SHUTDOWN_PATIENCE_S)


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        number = getattr(error, "errno", None) or 0
        reason = os.strerror(number) if number > 0 else error
        raise InputError(f"monitor: cannot serve on {host} port {port}: {reason}") from error
