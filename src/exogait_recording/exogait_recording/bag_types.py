"""exogait's messages as classes of the rosbags library, so that bags are written and read without ROS."""

import functools

import numpy as np
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from exogait_core.resources import SHARE
from exogait_core.sensor_messages import MessageTypes


@functools.cache
def typestore() -> Typestore:
    """Jazzy's standard types and exogait's own."""
    store = get_typestore(Stores.ROS2_JAZZY)
    definitions = {}
    for path in sorted((SHARE / "msg").glob("*.msg")):
        definitions.update(get_types_from_msg(path.read_text("utf-8"), f"exogait_msgs/msg/{path.stem}"))
    store.register(definitions)
    return store


BAG_TYPES = MessageTypes(
    lambda name: typestore().types[name], lambda code, items: np.array(items, dtype=code)
)
