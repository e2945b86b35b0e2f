"""The player node: publishes a recording on the sensor topics, at its own pace and with its own stamps."""

import math
from pathlib import Path

from rosgraph_msgs.msg import Clock

from exogait_core.errors import InputError
from exogait_core.sensor_messages import SensorCodec
from exogait_core.stamps import as_stamped
from exogait_node import qos
from exogait_node.messages import ROS_TYPES
from exogait_node.runner import run_nodes
from exogait_node.source_node import SourceNode
from exogait_recording import details
from exogait_recording.readers import read_recording

_CLOCK_PERIOD_S = 1 / 40  # as `ros2 bag play --clock`


class PlayerNode(SourceNode):
    def __init__(self) -> None:
        super().__init__("player")
        path = self.parameter("recording", "", "The recording to play.")
        format_name = self.parameter("format", "", "Its format or mapping file. Empty: detect it.")
        self._speed = self.parameter("speed", 1.0, "How many times faster than it was recorded.")
        self._plays_left = self.parameter("plays", 1, "How often to play it; 0 is until stopped.") or math.inf
        with_clock = self.parameter("clock", False, "Publish the recording's time on /clock.")
        if not 0 < self._speed < math.inf:
            raise InputError(f"parameter speed: must be above 0, not {self._speed}")
        self._recording = read_recording(Path(path), format_name or None)
        self.describe(details.to_json(details.about(self._recording)))
        self._outputs = {}
        for name, stream in self.rig_parameter().streams.items():
            codec = SensorCodec(stream, ROS_TYPES)
            self._outputs[name] = (
                codec,
                self.create_publisher(codec.message_type, stream.topic_name, qos.PUBLISHER),
            )
        self._clock_publisher = self.create_publisher(Clock, "/clock", qos.PUBLISHER) if with_clock else None
        self._first_s, self._last_s = self._recording.span_s
        self._rewind()

    def _rewind(self) -> None:
        self._batches = self._recording.batches()
        self._next = next(self._batches, None)
        self._started_s: float | None = None
        self._clock_due_s = -math.inf

    def play(self, now_s: float) -> float | None:
        if self._started_s is None:
            self._started_s = now_s
        while self._next:
            name, samples = self._next
            time_s = samples[-1].time_s
            due_s = self._started_s + (time_s - self._first_s) / self._speed
            if due_s > now_s:
                return due_s
            if self._clock_publisher and time_s >= self._clock_due_s:
                self._clock_publisher.publish(Clock(clock=ROS_TYPES.stamp(time_s)))
                self._clock_due_s = time_s + _CLOCK_PERIOD_S
            codec, publisher = self._outputs[name]
            publisher.publish(codec.encode(*samples))
            self._next = next(self._batches, None)
        self._plays_left -= 1
        if not self._plays_left:
            return None
        self._rewind()
        return now_s + _CLOCK_PERIOD_S

    def last_stamp_s(self) -> float:
        return as_stamped(self._last_s)


def main() -> None:
    run_nodes(lambda: [PlayerNode()])


if __name__ == "__main__":
    main()
