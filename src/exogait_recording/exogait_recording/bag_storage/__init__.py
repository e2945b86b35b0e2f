"""Walks the files of a bag from front to back.

The mcap and rosbags libraries need a bag's index, or drop its last chunk, when it was cut off. These
walks use no index, so a whole bag and a damaged one take the same path.
"""

from exogait_recording.bag_storage.records import MCAP_MAGIC, ROS1_MAGIC, SQLITE_MAGIC, ZSTD_MAGIC


def is_bag_file(start: bytes) -> bool:
    return start.startswith((MCAP_MAGIC, ROS1_MAGIC, SQLITE_MAGIC, ZSTD_MAGIC))
