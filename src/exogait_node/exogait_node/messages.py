"""Binds the conversions of exogait_core to rclpy's message classes."""

import array
import functools
import importlib
from typing import Any

from exogait_core.pipeline_messages import PipelineEncoder
from exogait_core.sensor_messages import MessageTypes


@functools.cache
def _message_class(name: str) -> Any:
    package, folder, class_name = name.split("/")
    return getattr(importlib.import_module(f"{package}.{folder}"), class_name)


ROS_TYPES = MessageTypes(_message_class, array.array)
ENCODER = PipelineEncoder(ROS_TYPES)
