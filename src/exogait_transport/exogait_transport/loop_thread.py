"""Runs asyncio work on a thread of its own, so that hardware never holds up a ROS executor."""

import asyncio
import threading
from collections.abc import Coroutine
from concurrent.futures import Future
from typing import Any, TypeVar

T = TypeVar("T")


class LoopThread:
    def __init__(self) -> None:
        self._running = threading.Event()
        self._stopping = asyncio.Event()
        self._jobs: list[asyncio.Task[None]] = []
        self._thread = threading.Thread(target=lambda: asyncio.run(self._run()), name="devices", daemon=True)

    def start(self) -> None:
        self._thread.start()
        self._running.wait()

    def keep_running(self, job: Coroutine[Any, Any, None]) -> None:
        """`stop` cancels the job and waits for it to release what it holds."""
        self._loop.call_soon_threadsafe(self._begin, job)

    def submit(self, coroutine: Coroutine[Any, Any, T]) -> Future[T]:
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop)

    def stop(self) -> None:
        if self._thread.is_alive():
            self._loop.call_soon_threadsafe(self._stopping.set)
            self._thread.join()

    def _begin(self, job: Coroutine[Any, Any, None]) -> None:
        self._jobs.append(asyncio.create_task(job))
        # A job has no natural end. Raising its error here has the loop print it at once.
        self._jobs[-1].add_done_callback(lambda task: task.cancelled() or task.result())

    async def _run(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._loop.set_exception_handler(_report)
        self._running.set()
        await self._stopping.wait()
        # Before asyncio cancels every task, because a job may need those of its libraries to disconnect.
        for job in self._jobs:
            job.cancel()
        await asyncio.gather(*self._jobs, return_exceptions=True)


def _report(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    # When a bus dies, its library leaves failed writes that nobody awaits. The link reports the loss itself.
    if "future" not in context or not isinstance(context.get("exception"), OSError | EOFError):
        loop.default_exception_handler(context)
