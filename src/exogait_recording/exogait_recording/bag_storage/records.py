"""What every kind of bag file gives."""

from dataclasses import dataclass

MCAP_MAGIC = b"\x89MCAP0\r\n"
ROS1_MAGIC = b"#ROSBAG V2.0\n"
SQLITE_MAGIC = b"SQLite format 3\0"
ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"

# No sound record is larger, so a longer length is damage.
MOST_RECORD_BYTES = 1 << 30


@dataclass(frozen=True, eq=False)
class Channel:
    topic: str
    type_name: str
    # The type in .msg syntax with those it depends on; empty if the bag has none.
    definition: str
    # "cdr" or "ros1"; anything else cannot be decoded.
    encoding: str


# A channel, the log time in nanoseconds, and the serialized message.
Record = tuple[Channel, int, bytes]


class Damage(Exception):
    """Raised after the last record that could be read. It completes the sentence "The file ..."."""
