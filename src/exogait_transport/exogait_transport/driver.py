"""A driver without ROS: the links of some streams, and how each stream is doing."""

from collections.abc import Callable, Collection, Sequence
from functools import partial

from exogait_core.errors import InputError
from exogait_core.rig import Stream
from exogait_core.samples import Sample
from exogait_transport.link import Link
from exogait_transport.loop_thread import LoopThread
from exogait_transport.sensor import Refusal


class Driver:
    """Streams go by name. No method but `stop` waits for hardware."""

    def __init__(self, links: Sequence[Link], only: Collection[str] = ()) -> None:
        """`only` names the streams to serve; empty is all."""
        served = {sensor.stream.name: (link, sensor) for link in links for sensor in link.sensors}
        if unknown := [name for name in only if name not in served]:
            raise InputError(
                f"parameter streams: {unknown[0]} is not one of {', '.join(served) or 'no streams'}"
            )
        self.sensors = {name: sensor for name, (_, sensor) in served.items() if not only or name in only}
        self.streams = [sensor.stream for sensor in self.sensors.values()]
        self._links = {name: served[name][0] for name in self.sensors}
        self._running = [link for link in links if not only or link in self._links.values()]
        self._thread = LoopThread()

    def start(self, sink: Callable[[Stream, list[Sample]], None]) -> None:
        """`sink` is called on the links' thread, with samples timed on `time.monotonic()`."""
        for sensor in self.sensors.values():
            sensor.sink = partial(sink, sensor.stream)
        self._thread.start()
        for link in self._running:
            self._thread.keep_running(link.run())

    def stop(self) -> None:
        self._thread.stop()

    def zero(self, name: str) -> tuple[bool, str]:
        try:
            return True, self.sensors[name].zero()
        except Refusal as refusal:
            return False, str(refusal)

    def why_silent(self, name: str) -> str:
        return self._links[name].why_silent(self.sensors[name])

    def warning(self, name: str) -> str:
        try:
            return self.sensors[name].warning()
        except Refusal:  # too few samples to judge
            return ""

    def details(self, name: str) -> dict[str, object]:
        return self._links[name].details(self.sensors[name])

    def faults(self, name: str) -> dict[str, int]:
        """Counts since the start. Those of a shared link appear under each of its streams."""
        return dict(self._links[name].faults.counts) | dict(self.sensors[name].faults.counts)
