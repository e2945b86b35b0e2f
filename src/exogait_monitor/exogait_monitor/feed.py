"""Hands the live state to the page's sockets.

A page asks for each message: nothing queues up for a slow one, and it knows how old an answer can be.
"""

import asyncio
from collections import deque
from contextlib import suppress

from aiohttp import WSMsgType, web

MOST_SOCKETS = 16

_TRACES_KEPT = 15
_PATIENCE_S = 5.0
_LONGEST_MESSAGE_BYTES = 64


class Feed:
    """Belongs to the server's event loop. It holds JSON text, which all sockets share."""

    def __init__(self) -> None:
        self.sockets = 0
        self._state = "null"
        self._traces: deque[str] = deque(maxlen=_TRACES_KEPT)
        self._count = 0
        self._renewed = asyncio.Event()

    def publish(self, state: str, traces: str) -> None:
        self._state = state
        self._traces.append(traces)
        self._count += 1
        self._renewed.set()
        self._renewed.clear()

    async def next_state(self) -> str:
        """Waits for a new one, so that a stuck node gives no answer rather than an old one."""
        await self._renewed.wait()
        return self._state

    async def serve(self, request: web.Request) -> web.WebSocketResponse:
        if self.sockets >= MOST_SOCKETS:
            raise web.HTTPServiceUnavailable(text=f"{MOST_SOCKETS} pages are open already")
        socket = web.WebSocketResponse(max_msg_size=_LONGEST_MESSAGE_BYTES, compress=False, timeout=1.0)
        self.sockets += 1
        try:
            await socket.prepare(request)
            with suppress(ConnectionError):
                await self._answer(socket)
        except TimeoutError:
            if request.transport:  # closing politely would wait for the very client that is stuck
                request.transport.abort()
        finally:
            self.sockets -= 1
        return socket

    async def _answer(self, socket: web.WebSocketResponse) -> None:
        sent = self._count
        while True:
            async with asyncio.timeout(_PATIENCE_S):
                if (await socket.receive()).type is not WSMsgType.TEXT:
                    return
                state = await self.next_state()
                traces, sent = list(self._traces)[sent - self._count :], self._count
                await socket.send_str(f'{{"state":{state},"traces":[{",".join(traces)}]}}')
