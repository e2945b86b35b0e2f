"""The node around a driver: publishers, stamps, the zero service and diagnostics."""

import math
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Generic, Protocol, TypeVar

from exogait_core import topics
from exogait_core.errors import InputError
from exogait_core.rig import Rig, Stream
from exogait_core.samples import Sample
from exogait_core.sensor_messages import SensorCodec
from exogait_node import qos
from exogait_node.diagnostics import Level, RateWatch, Status
from exogait_node.graph_node import GraphNode
from exogait_node.messages import ROS_TYPES

_CLOCK_CHECK_PERIOD_S = 0.05
# A reading of the two clocks that took longer was interrupted, and would move the stamps.
_LONGEST_CLOCK_READ_S = 2e-4
_TOLERATED_FAULT_SHARE = 0.05


class Hardware(Protocol):
    """What `exogait_transport.driver.Driver` offers."""

    streams: list[Stream]

    def start(self, sink: Callable[[Stream, list[Sample]], None]) -> None: ...
    def stop(self) -> None: ...
    def zero(self, name: str) -> tuple[bool, str]: ...
    def why_silent(self, name: str) -> str: ...
    def warning(self, name: str) -> str: ...
    def details(self, name: str) -> dict[str, object]: ...
    def faults(self, name: str) -> dict[str, int]: ...


H = TypeVar("H", bound=Hardware)


class _Output:
    def __init__(self, node: GraphNode, stream: Stream) -> None:
        self.codec = SensorCodec(stream, ROS_TYPES)
        self.publisher = node.create_publisher(self.codec.message_type, stream.topic_name, qos.PUBLISHER)
        self.watch = RateWatch(stream.rate_hz, stream.stale_after_s)
        self.samples = self.invalid = 0
        # The counts, and the error, of the previous report.
        self.reported: Counter[str] = Counter()
        self.error = self.logged_error = ""


class DriverNode(GraphNode, Generic[H]):
    """Samples are published from the hardware's own thread, so the executor only answers and reports."""

    def __init__(self, name: str, create: Callable[[Rig, list[str]], H]) -> None:
        super().__init__(name)
        rig = self.rig_parameter()
        only = self.parameter("streams", "", "The streams to serve, joined by commas; empty for all.")
        self.hardware = create(rig, only.replace(",", " ").split())
        if not self.hardware.streams:
            raise InputError(f"{rig.origin}: streams: none has a device for the {name.replace('_', ' ')}")
        self._outputs = {stream.name: _Output(self, stream) for stream in self.hardware.streams}
        self._ros_minus_steady_s = self.ros_time_s() - time.monotonic()
        self._clocks_read_s = -math.inf
        for stream in self._outputs:
            self.serve_trigger(topics.zero_service(stream), partial(self.hardware.zero, stream))

    def start_reporting(self) -> None:
        super().start_reporting()
        self.hardware.start(self._publish)

    def close(self) -> None:
        self.hardware.stop()

    def _publish(self, stream: Stream, samples: list[Sample]) -> None:
        output, now_s = self._outputs[stream.name], time.monotonic()
        if now_s - self._clocks_read_s > _CLOCK_CHECK_PERIOD_S:
            ros_s, after_s = self.ros_time_s(), time.monotonic()
            if after_s - now_s < _LONGEST_CLOCK_READ_S:
                self._ros_minus_steady_s, self._clocks_read_s = ros_s - after_s, now_s
        for sample in samples:
            sample.time_s += self._ros_minus_steady_s
            output.invalid += not sample.valid
            output.watch.tick(now_s)
        output.samples += len(samples)
        size = stream.batch_size
        for start in range(0, len(samples), size):
            output.publisher.publish(output.codec.encode(*samples[start : start + size]))

    def diagnose(self, now_s: float) -> list[Status]:
        return [self._status(name, output, now_s) for name, output in self._outputs.items()]

    def _status(self, name: str, output: _Output, now_s: float) -> Status:
        status = output.watch.status(name, now_s)
        counts = Counter(
            {"samples": output.samples, "invalid_samples": output.invalid} | self.hardware.faults(name)
        )
        status.values |= self.hardware.details(name) | counts
        new, output.reported = counts - output.reported, counts
        samples, invalid = new.pop("samples", 0), new.pop("invalid_samples", 0)
        if invalid > samples / 2:
            status.level, status.message = Level.ERROR, "invalid samples"
        error = self.hardware.why_silent(name) if status.level is Level.ERROR else ""
        if error:
            status.message += f": {error}"
        elif warning := self.hardware.warning(name):
            status.level, status.message = Level.WARN, warning
        elif new.total() > _TOLERATED_FAULT_SHARE * samples:
            status.level, status.message = Level.WARN, f"many faults, mostly {new.most_common(1)[0][0]}"
        self._log_change(name, output, error)
        return status

    def _log_change(self, name: str, output: _Output, error: str) -> None:
        """Only of what lasts for two reports: a first connection takes a moment."""
        before, output.error = output.error, error
        if error and before and error != output.logged_error:
            output.logged_error = error
            self.get_logger().warning(f"{name}: {error}")
        elif output.logged_error and not error:
            output.logged_error = ""
            self.get_logger().info(f"{name}: receiving")
